"""Whether a file is named, placed and timed as the hub asks, and has its metadata."""

from collections.abc import Iterator
from datetime import date, datetime, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

import pandas as pd

from hybridfc.hubs.config import FixedWindow, Hub, RelativeWindow, Round
from hybridfc.submission.file_name import FileName
from hybridfc.submission.findings import Finding


def check_name(path: Path, name: FileName, formats: tuple[str, ...]) -> Iterator[Finding]:
    """The name has its three parts, and an ending that the hub takes."""
    if name.model_id is None:
        yield Finding(
            "file_name",
            f"the name is {path.name!r}; expected ROUND-TEAM-MODEL.{formats[0]}, "
            "with letters, digits and underscores in TEAM and MODEL",
        )
    if name.ending not in formats:
        yield Finding(
            "file_format", f"the format is {name.ending!r}; expected {' or '.join(formats)}"
        )
    if name.is_zipped:
        yield Finding("zipped", "the file is gzipped; unzip it to submit it", is_error=False)


def check_folder(path: Path, name: FileName, outputs: Path) -> Iterator[Finding]:
    """A file among the hub's outputs is in its model's folder. One elsewhere is not yet placed."""
    folder = path.absolute().parent
    is_placed = (
        folder.resolve().is_relative_to(outputs.resolve()) or folder.parent.name == outputs.name
    )
    if is_placed and name.model_id and folder.parts[-2:] != (outputs.name, name.model_id):
        expected = Path(outputs.name, name.model_id)
        yield Finding("file_folder", f"the file is in {folder}; expected {expected}")


def check_alone(path: Path, name: FileName, outputs: Path) -> Iterator[Finding]:
    """The model has no other file for the round, beside which this one would be a second."""
    if name.model_id is None:
        return
    # A file that is not yet in its model's folder may be meant to take the other's place.
    is_placed = path.absolute().parent.name == name.model_id
    folder = path.parent if is_placed else outputs / name.model_id
    files = {file.name for file in folder.glob(f"{name.round_id}-{name.model_id}.*")}
    if others := sorted(files - {path.name, path.name.removesuffix(".gz")}):
        message = f"{folder} already has {', '.join(others)}; expected one file for each round"
        yield Finding("files_per_round", message, is_error=is_placed)


def check_round_window(
    hub: Hub, round_: Round, cells: pd.DataFrame, now: datetime
) -> Iterator[Finding]:
    """The round is open."""
    window = round_.window
    if isinstance(window, RelativeWindow):
        try:
            anchor = date.fromisoformat(cells[window.column].mode().iloc[0])
            window = FixedWindow(anchor + timedelta(window.start), anchor + timedelta(window.end))
        except (KeyError, ValueError, OverflowError):
            # Other checks report a column that is absent or holds no date.
            return
    if window is not None:
        yield from check_window(window, hub.timezone, now)


def check_window(window: FixedWindow, timezone: ZoneInfo, now: datetime) -> Iterator[Finding]:
    """Today, where the hub is, lies within the window."""
    today = now.astimezone(timezone).date()
    if not window.start <= today <= window.end:
        yield Finding(
            "window",
            f"the round is open from {window.start} to {window.end}; it is {today} in {timezone}",
            is_error=False,
        )
