"""`hybridfc backtest`: `train`, by the name that most users look for."""

from hybridfc.cli import train


def main(arguments: list[str]) -> int:
    """Run what the options ask for."""
    return train.main(arguments, "backtest")
