"""`hybridfc train`: backtest an experiment, or a sweep of them."""

from argparse import Namespace
from importlib.resources import files
from pathlib import Path
from textwrap import fill

from hybridfc.cli.arguments import Parser
from hybridfc.system.folders import user_path

EXAMPLES = """\
examples:
  hybridfc train experiment=deepgleam_quantile
  hybridfc train experiment=hybrid data=covid_deaths origins.every=4 seed=1 out=DIR
  hybridfc train -m experiment=ar,baseline seed=0,1,2
"""
GROUPS = ("experiment", "data", "head", "trainer", "executor", "logger")


def main(arguments: list[str], command: str = "train") -> int:
    """Run what the options ask for. Libraries load only once they are needed."""
    options = _parser(command).parse_intermixed_args(arguments)
    if options.multirun:
        from hybridfc.runs.sweep import sweep

        return 0 if sweep(options.overrides, options.config_dir) else 1
    if options.repeat:
        from hybridfc.runs.repeat import repeat

        repeat(options.repeat, options.overrides, options.config_dir)
    elif options.cfg:
        show_config(options)
    else:
        _run(options.overrides, options.config_dir)
    return 0


def _run(overrides: list[str], folder: Path | None) -> None:
    from hybridfc.config.experiment import Experiment

    experiment = Experiment.from_overrides(overrides, folder=folder)

    from hybridfc.runs.run import run

    run(experiment)


def show_config(options: Namespace, config_name: str = "config") -> None:
    """Print the settings that the options compose."""
    from omegaconf import OmegaConf

    from hybridfc.config.compose import compose_config

    # Hydra's own spelling is `--cfg job`.
    overrides = [override for override in options.overrides if override != "job"]
    print(OmegaConf.to_yaml(compose_config(overrides, config_name, options.config_dir)), end="")


def _parser(command: str) -> Parser:
    parser = Parser(
        command,
        "Backtest an experiment, score it and write its report.",
        f"{EXAMPLES}\ngroups:\n" + "\n".join(map(_choices, GROUPS)),
    )
    parser.add_overrides()
    modes = parser.add_mutually_exclusive_group()
    modes.add_argument("--cfg", action="store_true", help="print every setting, and stop")
    modes.add_argument(
        "-m", "--multirun", action="store_true", help="run every combination of KEY=A,B,..."
    )
    modes.add_argument(
        "--repeat", type=user_path, metavar="RUN", help="run again from a run's folder"
    )
    return parser


def _choices(group: str) -> str:
    entries = files("hybridfc.conf").joinpath(group).iterdir()
    names = sorted(entry.name.removesuffix(".yaml") for entry in entries)
    return fill(f"{group}: {', '.join(names)}", 96, initial_indent="  ", subsequent_indent="    ")
