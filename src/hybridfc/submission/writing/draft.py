"""A submission that is ready to be written: validated first, and only then put in place."""

import logging
import os
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import pyarrow as pa

from hybridfc.core.errors import HybridfcError, require
from hybridfc.report.wording import counted
from hybridfc.submission.findings import Finding
from hybridfc.submission.validating.cells import stored_cells
from hybridfc.submission.writing.form import Form
from hybridfc.submission.writing.merging import Merge
from hybridfc.submission.writing.outlook import Outlook
from hybridfc.submission.writing.plausibility import Doubt
from hybridfc.submission.writing.tables import joined, write_table
from hybridfc.system.atomic import atomic_path

log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class Section:
    """One target's rows, and the forecast behind them."""

    form: Form
    outlook: Outlook
    table: pa.Table

    @property
    def output_types(self) -> list[str]:
        """Those of the rows, in their order."""
        column = "output_type" if "output_type" in self.table.column_names else "type"
        types: list[str] = self.table[column].unique().to_pylist()
        return types


@dataclass(frozen=True, eq=False)
class Draft:
    """A file's rows by target, and what its author should know.

    Attributes:
        left_out: The targets that could not be made, with the reasons.
        is_closed: Whether the round was chosen for the user, and its deadline has passed.
    """

    model_id: str
    sections: tuple[Section, ...]
    left_out: Mapping[str, str]
    cautions: tuple[str, ...]
    is_closed: bool = False
    doubts: tuple[Doubt, ...] = ()

    @property
    def form(self) -> Form:
        """Any one of the forms, for what they share: the round, the ending and the validator."""
        return self.sections[0].form

    @property
    def outlooks(self) -> list[Outlook]:
        """One for each weekly target, with its peaks if they were forecast."""
        in_order = sorted(self.sections, key=lambda section: section.outlook.peaks is not None)
        return list({section.outlook.target: section.outlook for section in in_order}.values())

    @cached_property
    def table(self) -> pa.Table:
        """The rows of all targets."""
        return joined([section.table for section in self.sections])

    @property
    def warnings(self) -> list[str]:
        """Sentences for the terminal, the gravest first."""
        left_out = (f"Not written: {name!r}: {reason}" for name, reason in self.left_out.items())
        return [*(f"Looks wrong: {doubt}" for doubt in self.doubts), *left_out, *self.cautions]

    @property
    def contents(self) -> list[tuple[str, str]]:
        """Each target that is written, and in what form."""
        return [
            (
                each.form.target,
                f"{counted(len(each.table), 'row')} ({', '.join(each.output_types)})"
                + "".join(f", with the prior {team}" for team in each.outlook.priors),
            )
            for each in self.sections
        ]

    @property
    def stem(self) -> str:
        """The file's name without its ending."""
        return f"{self.form.round_id}-{self.model_id}"

    def path(self, out: Path) -> Path:
        """Where the submission goes."""
        return out / f"{self.stem}.{self.form.ending}"

    def is_in_hub(self, out: Path) -> bool:
        """Whether `out` is a model's folder in a clone, from which files are sent."""
        hub = self.form.validator.hub
        return hub is not None and out.absolute().parent.name == Path(hub.output_folder).name

    def check(self, out: Path | None = None) -> list[Finding]:
        """The faults of the rows and, given `out`, of the file that they would make there."""
        validator, table, findings = self.form.validator, self.table, []
        if out is not None:
            _require_writable(out)
            table, findings = self._merge(out).table, validator.check_path(self.path(out))
        return validator.check_cells(stored_cells(self.stem, table), self.form.round_id) + findings

    def about_merging(self, out: Path | None) -> list[str]:
        """What becomes of a file that `out` already has for the round."""
        return list(self._merge(out).cautions()) if out and self.path(out).is_file() else []

    def write(self, out: Path) -> Path:
        """Write the submission. If it is not valid, `out` keeps the file that it had."""
        path, merge = self.path(out), self._merge(out)
        require(
            not (self.is_closed and self.is_in_hub(out) and merge.changes_forecasts),
            f"{path} is for a round that has closed, and the data has no later week: update the "
            f"clone. To write that round again, set origin={self.outlooks[0].snapshot.origin}",
        )
        with atomic_path(path) as partial:
            write_table(merge.table, partial, self.form.ending)
            findings = self.form.validator.check_file(path, draft=partial)
            refuse_errors(findings, HybridfcError, f"{path} was not written, as it is not valid")
        for finding in findings:
            log.warning("[%s] %s", finding.check, finding.message)
        return path

    def _merge(self, out: Path) -> Merge:
        return Merge.of(self.path(out), self.table, self.form)


def refuse_errors(findings: list[Finding], kind: type[HybridfcError], heading: str) -> None:
    """Stop if any of the findings is an error."""
    if errors := [f"\n  {finding}" for finding in findings if finding.is_error]:
        raise kind(f"{heading}:{''.join(errors)}")


def _require_writable(out: Path) -> None:
    existing = next(filter(os.path.exists, (out, *out.absolute().parents)))
    require(existing.is_dir(), f"out: {existing} is a file, not a folder")
    require(os.access(existing, os.W_OK), f"out: {existing} cannot be written to")
