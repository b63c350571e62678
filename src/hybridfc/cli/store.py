"""`hybridfc store`: show the store's size, or prune it."""

import math
from collections.abc import Sequence

from rich.filesize import decimal

from hybridfc.backtest.pruning import KINDS, StoredFile, choose_for_pruning, list_entries, remove
from hybridfc.cli.arguments import Parser
from hybridfc.core.errors import require
from hybridfc.report.wording import counted
from hybridfc.system.folders import store_folder

GIGABYTE = 1e9


def main(arguments: list[str]) -> int:
    """Prune if asked to, and print what the store then holds."""
    options = _parser().parse_args(arguments)
    require(options.older_than >= 0 and options.max_size >= 0, "a limit cannot be negative")
    folder = store_folder()
    if options.action == "prune":
        limits = (options.older_than, options.max_size * GIGABYTE)
        chosen = choose_for_pruning(list_entries(folder), *limits)
        remove(chosen)
        print(f"Removed {_amount(chosen)}.")
    else:
        require(options.older_than == options.max_size == math.inf, "limits go with `store prune`")
    entries = list_entries(folder)
    print(f"{folder}: {_amount(entries)}")
    for kind in KINDS:
        if of_kind := [entry for entry in entries if entry.kind == kind]:
            print(f"  {kind}: {_amount(of_kind)}")
    return 0


def _amount(entries: Sequence[StoredFile]) -> str:
    size = decimal(sum(entry.size for entry in entries))
    return f"{size} in {counted(len(entries), 'file')}"


def _parser() -> Parser:
    parser = Parser(
        "store",
        "Show the size of the store (HYBRIDFC_STORE), or prune it. All in it can be made again.",
    )
    parser.add_argument(
        "action",
        nargs="?",
        choices=("prune",),
        help="remove killed writers' leftovers, and what the limits exclude",
    )
    parser.add_argument(
        "--older-than",
        type=float,
        default=math.inf,
        metavar="DAYS",
        help="remove what has not been used for this long",
    )
    parser.add_argument(
        "--max-size",
        type=float,
        default=math.inf,
        metavar="GB",
        help="remove the least recently used until this much is left; 0 empties the store",
    )
    return parser
