"""The files that the manual's examples take for granted, made from the tests' local data."""

import shutil
import subprocess
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from experiments.examples import Example

STATES = {"06": "California", "36": "New York", "39": "Ohio", "48": "Texas"}


def provide(page: Sequence[Example], data: Path) -> None:
    """Put the hubs that a page clones or names, and `admissions.csv`, in the working folder."""
    sources = {path.stem: path for path in (*data.glob("clones/*.bundle"), *data.glob("hubs/*"))}
    text = "".join(example.text for example in page)
    wanted = {name: name for name in sources if name in text.replace(f"{name}-", "")}
    for example in page:
        for verb, *arguments in example.lines("git"):
            if verb == "clone":
                address, *folder = (each for each in arguments if not each.startswith("-"))
                wanted[Path(address).stem] = folder[0] if folder else Path(address).stem
    for name, folder in wanted.items():
        _copy(sources[name], Path(folder))
    if "admissions.csv" in text:
        _write_admissions(sources["FluSight-forecast-hub"])


def _copy(source: Path, folder: Path) -> None:
    """Never a link: an example may write into its hub."""
    if source.is_file():
        subprocess.run(["git", "clone", "--quiet", source, folder], check=True)
        return
    shutil.copytree(source, folder, copy_function=shutil.copyfile)
    for each in (folder, *folder.rglob("*/")):
        each.chmod(0o755)


def _write_admissions(hub: Path) -> None:
    rows = pd.read_parquet(hub / "target-data" / "time-series.parquet")
    rows = rows[(rows["target"] == "wk inc flu hosp") & rows["location"].isin(STATES)]
    rows = rows.sort_values("as_of").drop_duplicates(["location", "target_end_date"], keep="last")
    table = pd.DataFrame(
        {
            "location": rows["location"].map(STATES),
            "date": pd.to_datetime(rows["target_end_date"]),
            "admissions": rows["observation"].round().astype("Int64"),
        }
    )
    table = table[table["date"].between("2022-10-01", "2025-01-04")]
    table.sort_values(["location", "date"]).to_csv("admissions.csv", index=False)
