"""The files for what a model says about its own forecasts."""

from pathlib import Path

from hybridfc.core.forecast import History
from hybridfc.ensemble.tables import drops_table, phases_table, weights_table
from hybridfc.report.spreadsheet import write_csv
from hybridfc.system.atomic import atomic_path, write_bytes

DROPS = "drops.csv"


def write_diagnostics(folder: Path, history: History) -> None:
    """Write the drops, phases, weights and checkpoints, as far as the model has any."""
    for name, table in ((DROPS, drops_table(history)), ("phases.csv", phases_table(history))):
        if len(table):
            write_csv(folder / name, table)
    if len(weights := weights_table(history)):
        with atomic_path(folder / "weights.parquet") as partial:
            weights.to_parquet(partial, index=False)
    for forecast in history.forecasts:
        if "checkpoint" in forecast.diagnostics:
            write_bytes(
                folder / "checkpoints" / f"{forecast.origin}.safetensors",
                forecast.diagnostics["checkpoint"].tobytes(),
            )
