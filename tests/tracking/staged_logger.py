"""A logger through which a test can watch a pretraining and hold it up."""

from dataclasses import dataclass
from pathlib import Path

from hybridfc.runs.tracking.logger import Logger
from hybridfc.system.stream import Stream
from tests.toys import Stage


@dataclass(frozen=True)
class StagedLogger(Logger, Stream):
    """Each step that is reported stands for an origin of the stage."""

    stage: str

    def open_stream(self, heading):
        return self

    def point(self, axis, position, values):
        Stage(Path(self.stage)).perform(position)
