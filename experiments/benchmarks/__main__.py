"""Run the benchmarks, all or those named, and rewrite their tables in docs/results/speed.md.

python -m experiments.benchmarks [NAME ...]
"""

import argparse
import os
import pkgutil
import platform
import re
import sys
import time
import traceback
from concurrent.futures import ProcessPoolExecutor
from dataclasses import astuple
from importlib import import_module
from importlib.metadata import version
from multiprocessing import get_context
from pathlib import Path

from experiments.benchmarks.timing import Figure
from experiments.pages import DOCS, markdown_table, replace_block

PAGE = "results/speed.md"
HEADER = ("What", "Measured", "Peer")


def benchmarks() -> list[str]:
    """The modules here that have a `measure`."""
    folder = Path(__file__).parent
    names = (module.name for module in pkgutil.iter_modules([str(folder)]))
    return [
        name for name in names if "\ndef measure(" in (folder / f"{name}.py").read_text("utf-8")
    ]


def hardware() -> str:
    """One sentence on this release and machine."""
    cpuinfo = Path("/proc/cpuinfo")
    models = re.findall(r"model name\s*: (.*)", cpuinfo.read_text()) if cpuinfo.exists() else []
    processor = models[0] if models else platform.machine()
    return f"Measured on {version('hybridfc')}, with {os.cpu_count()} cores ({processor})."


def figures_of(name: str) -> list[Figure]:
    """Run one benchmark in a new process, which no earlier one has warmed up or filled."""
    measure = import_module(f"experiments.benchmarks.{name}").measure
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(measure).result()


def write_table(name: str, figures: list[Figure]) -> None:
    """Replace a benchmark's table, leaving out empty columns. A new one is appended."""
    if f"<!-- {name} -->" not in (DOCS / PAGE).read_text(encoding="utf-8"):
        with (DOCS / PAGE).open("a", encoding="utf-8") as page:
            page.write(f"\n## `{name}`\n\n<!-- {name} -->\n<!-- /{name} -->\n")
    columns = zip(HEADER, *map(astuple, figures), strict=True)
    header, *rows = zip(*(column for column in columns if any(column[1:])), strict=True)
    replace_block(PAGE, name, f"{markdown_table(header, rows)}\n\n{hardware()}")


def main() -> int:
    """A benchmark that fails keeps its old table, and does not stop the others."""
    known = benchmarks()
    parser = argparse.ArgumentParser(prog="python -m experiments.benchmarks")
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(known))
    names = parser.parse_args().names or known
    if unknown := set(names) - set(known):
        parser.error(f"there is no benchmark {min(unknown)}; choose from {', '.join(known)}")
    failed = []
    for name in names:
        start = time.perf_counter()
        try:
            write_table(name, figures_of(name))
        except Exception:
            traceback.print_exc()
            failed.append(name)
        print(f"{name} took {time.perf_counter() - start:.0f} s", flush=True)
    if failed:
        print(f"Failed: {', '.join(failed)}", file=sys.stderr)
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
