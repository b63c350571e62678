"""The past contents of a clone's files.

Only `rev-parse`, `rev-list` and `cat-file` are used. They write nothing, and unlike `log`, `show`
and `status` they run no hook, filter, pager or monitor that a clone's own configuration may name.
"""

import os
import subprocess
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime
from pathlib import Path

from hybridfc.core.errors import HybridfcError

# A partial clone would fetch what it lacks, by commands of its own choosing, and store it.
_ENVIRONMENT = {
    "GIT_NO_LAZY_FETCH": "1",
    "GIT_ALLOW_PROTOCOL": "none",
    "GIT_LITERAL_PATHSPECS": "1",
    "GIT_NO_REPLACE_OBJECTS": "1",
    "GIT_OPTIONAL_LOCKS": "0",
    "GIT_TERMINAL_PROMPT": "0",
}
_BLOBS_AT_ONCE = 32


class GitError(HybridfcError):
    """A clone's history could not be read."""


@dataclass(frozen=True)
class Revision:
    """A file as it stood at the end of a day in UTC. `blob` is git's name for its content."""

    day: date
    blob: str


def has_history(hub: Path) -> bool:
    """Whether the folder is the top of a repository; one around it does not count."""
    return (hub / ".git").exists()


def is_shallow(hub: Path) -> bool:
    """Whether the clone lacks its oldest commits."""
    return _git(hub, "rev-parse", "--is-shallow-repository").strip() == b"true"


def is_partial(hub: Path) -> bool:
    """Whether the clone was made with `--filter`, and so lacks the old contents of files."""
    return any(hub.glob(".git/objects/pack/*.promisor"))


def revisions(hub: Path, file: Path) -> list[Revision]:
    """A file's contents on the days when they changed, oldest first.

    A change on a branch was published when it was merged, so only first parents are followed.
    """
    path = file.relative_to(hub).as_posix()
    listing = _git(hub, "rev-list", "--first-parent", "--timestamp", "HEAD", "--", path)
    commits: dict[date, str] = {}
    day = date.min
    for line in reversed(listing.decode().splitlines()):
        seconds, commit = line.split()
        # No commit came out before its parent, whatever its author's clock said.
        day = max(day, datetime.fromtimestamp(int(seconds), UTC).date())
        commits[day] = commit
    asked = [f"{commit}:{path}" for commit in commits.values()]
    answers = _git(hub, "cat-file", "--batch-check=%(objecttype) %(objectname)", lines=asked)
    kinds = (answer.partition(" ") for answer in answers.decode(errors="replace").splitlines())
    return [
        Revision(day, blob)
        for day, (kind, _, blob) in zip(commits, kinds, strict=True)
        if kind == "blob"
    ]


def contents(hub: Path, wanted: Sequence[Revision]) -> Iterator[bytes]:
    """The bytes of each revision."""
    for first in range(0, len(wanted), _BLOBS_AT_ONCE):
        blobs = [revision.blob for revision in wanted[first : first + _BLOBS_AT_ONCE]]
        output, start = _git(hub, "cat-file", "--batch=%(objectsize)", lines=blobs), 0
        for _ in blobs:
            body = output.index(b"\n", start) + 1
            end = body + int(output[start:body])
            yield output[body:end]
            start = end + 1


def _git(hub: Path, *arguments: str, lines: Sequence[str] = ()) -> bytes:
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("GIT_")}
    try:
        done = subprocess.run(
            ["git", "--no-pager", "-C", str(hub), "--git-dir=.git", *arguments],
            input="".join(f"{line}\n" for line in lines).encode(),
            capture_output=True,
            env=inherited | _ENVIRONMENT,
            check=False,
        )
    except OSError as error:
        raise GitError("the program git is not installed") from error
    if done.returncode:
        said = done.stderr.decode(errors="replace").strip().splitlines() or ["no reason"]
        raise GitError(f"git said {said[-1]!r}")
    return done.stdout
