"""A submission that is ready to be written: validated first, and only then put in place."""

import logging
import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
from pyarrow import csv

from hybridfc.core.errors import HybridfcError, require
from hybridfc.report.fan_page import write_fan_page
from hybridfc.submission.findings import Finding
from hybridfc.submission.validating.cells import stored_cells
from hybridfc.submission.writing.form import Form
from hybridfc.submission.writing.outlook import Outlook
from hybridfc.system.atomic import atomic_path, write_text

log = logging.getLogger(__name__)

ASIDE = ".review"


@dataclass(frozen=True, eq=False)
class Draft:
    """A file's rows, and the forecast and the cautions behind them."""

    model_id: str
    form: Form
    table: pa.Table
    outlook: Outlook
    cautions: tuple[str, ...]

    @property
    def stem(self) -> str:
        """The file's name without its ending."""
        return f"{self.form.round_id}-{self.model_id}"

    def path(self, out: Path) -> Path:
        """Where the submission goes."""
        return out / f"{self.stem}.{self.form.ending}"

    def check(self, out: Path | None = None) -> list[Finding]:
        """The faults of the rows and, given `out`, of the file's name and place."""
        validator = self.form.validator
        findings = validator.check_cells(stored_cells(self.stem, self.table), self.form.round_id)
        if out is not None:
            _require_writable(out)
            findings += validator.check_path(self.path(out))
        return findings

    def write(self, out: Path) -> Path:
        """Write the submission. If it is not valid, `out` keeps the file that it had."""
        path = self.path(out)
        with atomic_path(path) as partial:
            if self.form.ending == "parquet":
                pq.write_table(self.table, partial)
            else:
                _write_csv(self.table, partial)
            findings = self.form.validator.check_file(path, draft=partial)
            refuse_errors(findings, HybridfcError, f"{path} was not written, as it is not valid")
        for finding in findings:
            log.warning("[%s] %s", finding.check, finding.message)
        return path

    def write_companions(self, out: Path, known: Mapping[str, str]) -> list[Path]:
        """Write the fan charts, and a metadata template unless there is one to keep."""
        hub, folder = self.form.validator.hub, out
        if hub is not None and out.absolute().parent.name == Path(hub.output_folder).name:
            # Nothing but submissions may be committed to a model's folder.
            folder = out / ASIDE
            write_text(folder / ".gitignore", "*\n")
        written = [folder / f"fan-charts-{self.stem}.html"]
        outlook = self.outlook
        write_fan_page(written[0], outlook.forecast, outlook.snapshot, self.model_id, self.cautions)
        template = self.form.metadata(known)
        if template is not None and not (folder / template.name).exists():
            written.append(folder / template.name)
            write_text(written[-1], template.text)
        return written


def refuse_errors(findings: list[Finding], kind: type[HybridfcError], heading: str) -> None:
    """Stop if any of the findings is an error."""
    if errors := [f"\n  {finding}" for finding in findings if finding.is_error]:
        raise kind(f"{heading}:{''.join(errors)}")


def _require_writable(out: Path) -> None:
    existing = next(filter(os.path.exists, (out, *out.absolute().parents)))
    require(existing.is_dir(), f"out: {existing} is a file, not a folder")
    require(os.access(existing, os.W_OK), f"out: {existing} cannot be written to")


def _write_csv(table: pa.Table, path: Path) -> None:
    """Text is quoted only in a file that needs it, as for a comma or a place called NA."""
    texts = (column.unique() for column in table.columns if pa.types.is_string(column.type))
    cells = {cell for text in texts for cell in text.to_pylist() if cell}
    needs_quotes = "NA" in cells or any(set(cell) & set(',"\r\n') for cell in cells)
    options = csv.WriteOptions(
        include_header=False, quoting_style="needed" if needs_quotes else "none"
    )
    with path.open("wb") as file:
        file.write(f"{','.join(table.column_names)}\n".encode())
        csv.write_csv(table, file, options)
