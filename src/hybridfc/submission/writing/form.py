"""What the weekly job needs to know of a file format."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass

import pyarrow as pa

from hybridfc.submission.validating.validation import Validator
from hybridfc.submission.writing.outlook import Outlook


@dataclass(frozen=True)
class Template:
    """A file for the team to fill in."""

    name: str
    text: str


class Form(ABC):
    """One model's file for one round. Building it refuses what the format cannot hold."""

    round_id: str
    ending: str
    locations: Collection[str]
    """The places that the hub takes, for which a sum is made if the data lacks them."""
    samples: int
    """How many trajectories `table` needs."""
    validator: Validator

    @abstractmethod
    def table(self, outlook: Outlook) -> pa.Table:
        """The file's rows, in the hub's types."""

    @abstractmethod
    def cautions(self, outlook: Outlook) -> Iterator[str]:
        """What the file leaves out, or assumes."""

    @abstractmethod
    def metadata(self, known: Mapping[str, str]) -> Template | None:
        """The model's metadata, unless the hub has it already."""
