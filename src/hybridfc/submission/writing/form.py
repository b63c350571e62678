"""What the weekly job needs to know of a file format."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass

import pandas as pd
import pyarrow as pa

from hybridfc.submission.findings import Finding
from hybridfc.submission.validating.cells import stored_cells
from hybridfc.submission.validating.validation import Validator
from hybridfc.submission.writing.outlook import Outlook
from hybridfc.targets.season import Season


@dataclass(frozen=True)
class Template:
    """A file for the team to fill in."""

    name: str
    text: str


class Form(ABC):
    """One target's rows in a model's file. Building it refuses what the format cannot hold."""

    target: str
    round_id: str
    ending: str
    locations: Collection[str]
    """The places that the hub takes, for which a sum is made if the data lacks them."""
    samples: int
    """How many trajectories `table` needs."""
    season: Season = ()
    """The weeks whose peaks `table` needs, if it needs any."""
    validator: Validator

    @abstractmethod
    def table(self, outlook: Outlook) -> pa.Table:
        """The rows, in the hub's types."""

    def faults(self, table: pa.Table) -> list[Finding]:
        """Those of the rows, apart from the file's other targets."""
        return self.validator.check_cells(stored_cells(self.target, table), self.round_id)

    @abstractmethod
    def targets_of(self, rows: pd.DataFrame) -> pd.Series:
        """What each row of a file's text forecasts. New rows replace the old ones of the same."""

    @abstractmethod
    def cautions(self, outlook: Outlook) -> Iterator[str]:
        """What the rows leave out, or assume."""

    @abstractmethod
    def metadata(self, known: Mapping[str, str]) -> Template | None:
        """The model's metadata, unless the hub has it already."""
