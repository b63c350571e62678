"""Running the commands and code that a page of the manual shows.

Fenced blocks run in order, in the working folder. `bash` runs the lines that start with
`hybridfc`, `python` runs whole, and a block with `title="NAME"` is saved as that file. A block
that starts with `# Not tested` is left out.
"""

import re
import shlex
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType

from hybridfc.cli.main import main

FENCE = re.compile(
    r"(?:^<!-- test with: (?P<small>[^\n]*) -->\n+)?"
    r'^```(?P<language>\w*)(?: title="(?P<file>[^"]+)")?\n(?P<text>.*?)^```$',
    re.MULTILINE | re.DOTALL,
)
BACKTESTING = ("backtest", "benchmark", "forecast", "train")


@dataclass(frozen=True)
class Example:
    """A fenced block, with the options that a `test with` comment gives to make it quick."""

    language: str
    text: str
    file: str | None
    small: list[str]
    end: int

    def lines(self, program: str) -> list[list[str]]:
        """The arguments of each line that calls a program."""
        lines = self.text.replace("\\\n", " ").splitlines() if self.language == "bash" else []
        called = [line for line in lines if line.startswith(f"{program} ")]
        return [shlex.split(line, comments=True)[1:] for line in called]


def examples(page: Path) -> Iterator[Example]:
    """The blocks of a page that can be run or saved."""
    for found in FENCE.finditer(page.read_text("utf-8")):
        language, text, file = found["language"], found["text"], found["file"]
        if (file or language in ("bash", "python")) and not text.startswith("# Not tested"):
            yield Example(language, text, file, shlex.split(found["small"] or ""), found.end())


class Reader:
    """Someone who types a page's examples one after another."""

    def __init__(self, *, small: bool) -> None:
        self.small = small
        # A dataclass looks its module up by name.
        self.session = sys.modules["session"] = ModuleType("session")

    def run(self, example: Example) -> None:
        """Raise if the example fails."""
        if example.file:
            Path(example.file).parent.mkdir(parents=True, exist_ok=True)
            Path(example.file).write_text(example.text, encoding="utf-8")
        elif example.language == "python":
            exec(example.text, vars(self.session))
        else:
            for arguments in example.lines("hybridfc"):
                if status := main(_shrunk(arguments, example.small) if self.small else arguments):
                    raise RuntimeError(f"status {status} from: hybridfc {shlex.join(arguments)}")


def _shrunk(arguments: list[str], small: Sequence[str]) -> list[str]:
    if arguments[0] not in (*BACKTESTING, "pretrain"):
        return arguments
    options = {option.partition("=")[0]: option for option in small}
    kept = [each for each in arguments if each.partition("=")[0] not in options]
    if arguments[0] in BACKTESTING and not any(each.startswith("executor") for each in kept):
        options.setdefault("executor", "executor=serial")
    return [*kept, *options.values()]
