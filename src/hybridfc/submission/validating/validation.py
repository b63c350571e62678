"""Validating a submission: all faults at once, by the rules of a hubverse or the legacy hub."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import UTC, date, datetime
from pathlib import Path
from zoneinfo import ZoneInfo

import pandas as pd

from hybridfc.core.calendar import DAY
from hybridfc.core.errors import InputError, require
from hybridfc.hubs import legacy_format
from hybridfc.hubs.config import FixedWindow, Hub, Round
from hybridfc.hubs.hubverse import FILE_FORMATS
from hybridfc.submission.file_name import FileName
from hybridfc.submission.findings import Finding
from hybridfc.submission.metadata import check_metadata, hub_metadata_file
from hybridfc.submission.validating.cells import SubmissionCells, read_cells
from hybridfc.submission.validating.checks import columns, files
from hybridfc.submission.validating.checks.extras import Rule, check_extras, read_rules
from hybridfc.submission.validating.checks.legacy import check_legacy_rows, check_nothing_dropped
from hybridfc.submission.validating.checks.samples import check_samples
from hybridfc.submission.validating.checks.tasks import TaskMatch, check_required, check_unique
from hybridfc.submission.validating.checks.values import (
    check_ascending,
    check_bounds,
    check_finite,
    check_sums,
)

ERRORS_WHEN_STRICT = ("window", "metadata", "zipped")
LEGACY_TIMEZONE = "America/New_York"


@dataclass(frozen=True)
class Validator:
    """Applies a hub's rules or, without a hub, those of the legacy format.

    `strict` turns into errors the warnings that matter only on the day of submission.
    """

    hub: Hub | None = None
    strict: bool = False
    now: datetime = field(default_factory=lambda: datetime.now(UTC))

    def check_file(
        self, path: Path, *, draft: Path | None = None, replaces: Path | None = None
    ) -> list[Finding]:
        """The faults of the file at `path`, or of a `draft` that is about to be moved there.

        `replaces` is an earlier version of a legacy file, none of whose rows may be dropped.
        """
        require((draft or path).is_file(), f"{path}: no such file")
        name = FileName.parse(path.name)
        findings: list[Finding] = []
        cells = None
        if name.ending in FILE_FORMATS:
            try:
                cells = read_cells(draft or path, name.ending)
            except InputError as error:
                findings.append(Finding("readable", str(error)))
        if cells is not None:
            findings += self.check_cells(cells, name.round_id)
            findings += _check_update(cells.text, replaces) if replaces else []
        return self._graded([*self.check_path(path), *findings])

    def check_path(self, path: Path) -> list[Finding]:
        """The faults of a file's name and place, and of its model's metadata."""
        name = FileName.parse(path.name)
        if self.hub is None or self.hub.is_legacy:
            return self._graded(_check_legacy_file(path, name, self.hub))
        return self._graded(_check_hub_file(path, name, self.hub))

    def check_cells(self, cells: SubmissionCells, round_id: str | None = None) -> list[Finding]:
        """The faults of the rows. Without a `round_id`, it is the one that most of them name."""
        if self.hub is None or self.hub.is_legacy:
            return self._graded(self._check_legacy_cells(cells.text, round_id))
        return self._graded(self._check_hub_cells(cells, self.hub, round_id))

    def _graded(self, findings: Iterable[Finding]) -> list[Finding]:
        raised = ERRORS_WHEN_STRICT if self.strict else ()
        graded = (replace(f, is_error=True) if f.check in raised else f for f in findings)
        return sorted(dict.fromkeys(graded), key=lambda finding: not finding.is_error)

    def _check_hub_cells(
        self, cells: SubmissionCells, hub: Hub, named: str | None
    ) -> Iterator[Finding]:
        text = cells.text
        round_id = named or _round_named_by_rows(text, hub)
        round_ = hub.find_round(round_id)
        if round_ is None:
            yield Finding("round", hub.why_no_round(round_id))
            # The other faults are worth knowing, where it is plain which rules were meant.
            round_ = hub.find_round(_round_named_by_rows(text, hub))
            if round_ is None and len(hub.rounds) > 1:
                return
            round_ = round_ or hub.rounds[0]
        yield from columns.check_names(text, round_.columns)
        yield from columns.check_types(cells, hub.column_types)
        if text.empty:
            yield Finding("readable", "the file has no rows")
            return
        yield from files.check_round_window(hub, round_, text, self.now)
        if round_.id_column in text:
            yield from columns.check_one_round(text[round_.id_column], round_id)
        if set(round_.columns) <= set(text):
            yield from _check_hub_rows(text, round_, read_rules(hub, round_id))

    def _check_legacy_cells(self, text: pd.DataFrame, named: str | None) -> Iterator[Finding]:
        hub = self.hub
        require(
            hub or "output_type" not in text or "type" in text,
            "this is a hubverse file: name the hub whose rules apply, with --hub DIR",
        )
        rules = hub.legacy if hub and hub.legacy else legacy_format.LegacyRules()
        further = [name for name in rules.further_columns if name in text]
        yield from columns.check_names(text, (*legacy_format.COLUMNS, *further))
        if text.empty:
            yield Finding("readable", "the file has no rows")
        elif set(legacy_format.COLUMNS) <= set(text):
            stated = text["forecast_date"].mode().iloc[0]
            yield from columns.check_one_round(text["forecast_date"], named or stated)
            day = _as_date(stated)
            for _, scenario in text.groupby(further) if further else [("", text)]:
                yield from check_legacy_rows(scenario, day, rules)
            if day is not None:
                monday = str(legacy_format.round_of(day))
                if hub and not hub.find_round(monday):
                    yield Finding("round", hub.why_no_round(monday))
                window = FixedWindow(day - DAY, day + DAY)
                yield from files.check_window(window, ZoneInfo(LEGACY_TIMEZONE), self.now)


def _check_hub_file(path: Path, name: FileName, hub: Hub) -> Iterator[Finding]:
    round_ = hub.find_round(name.round_id or "") or hub.rounds[-1]
    yield from files.check_name(path, name, round_.formats)
    if hub.folder is None:
        return
    yield from files.check_folder(path, name, hub.folder / hub.output_folder)
    yield from files.check_alone(path, name, hub.folder / hub.output_folder)
    if name.model_id is not None:
        yield from check_metadata(hub, name.model_id)


def _check_legacy_file(path: Path, name: FileName, hub: Hub | None) -> Iterator[Finding]:
    yield from files.check_name(path, name, ("csv",))
    outputs = hub.output_folder if hub else "data-processed"
    yield from files.check_folder(path, name, path.absolute().parent / outputs)
    if name.model_id is None:
        return
    if _as_date(name.round_id) is None:
        yield Finding("file_name", "expected the name to start with a date like 2020-12-28")
    if max(map(len, name.model_id.split("-"))) > legacy_format.LONGEST_NAME_PART:
        longest = legacy_format.LONGEST_NAME_PART
        yield Finding("file_name", f"expected TEAM and MODEL of at most {longest} characters")
    metadata = f"metadata-{name.model_id}.txt"
    if not path.with_name(metadata).is_file() and not (
        hub and hub_metadata_file(hub, name.model_id)
    ):
        yield Finding("metadata", f"there is no {metadata} beside the file", is_error=False)


def _check_hub_rows(text: pd.DataFrame, round_: Round, rules: list[Rule]) -> Iterator[Finding]:
    tasks = list(round_.task_columns)
    match = TaskMatch(text, round_)
    yield from match.faults()
    yield from check_unique(text, [*tasks, "output_type", "output_type_id"])
    yield from check_finite(text)
    blocks = match.blocks()
    for block in blocks:
        yield from check_required(block, round_)
        yield from check_bounds(block)
        yield from check_ascending(block, [c for c in tasks if c not in round_.derived])
    yield from check_sums(text[match.fits], tasks)
    yield from check_samples(blocks, round_)
    yield from check_extras(text[match.fits], rules)


def _check_update(text: pd.DataFrame, replaces: Path) -> Iterator[Finding]:
    earlier = read_cells(replaces, "csv").text
    require(set(legacy_format.COLUMNS) <= set(earlier), f"{replaces} is not a legacy file")
    if set(legacy_format.COLUMNS) <= set(text):
        yield from check_nothing_dropped(text, earlier)


def _round_named_by_rows(text: pd.DataFrame, hub: Hub) -> str:
    """Rows that name no round are taken for those of the hub's last."""
    id_columns = [found.id_column for found in hub.rounds if found.id_column in text]
    named = [str(text[column].mode().iloc[0]) for column in id_columns if len(text)]
    return next(filter(hub.find_round, named), [*named, hub.rounds[-1].ids[-1]][0])


def _as_date(text: str | None) -> date | None:
    with suppress(ValueError):
        day = date.fromisoformat(text or "")
        return day if str(day) == text and 1 < day.year < 9999 else None
    return None
