"""`hybridfc benchmark`: run experiments on the suite of real hubs' tasks."""

from functools import partial
from pathlib import Path

from hybridfc.cli.arguments import Parser
from hybridfc.core.errors import require
from hybridfc.system.folders import user_path

OPTIONS = """options of the form KEY=VALUE:
  experiment=A,B   one experiment or several, side by side (default: hybrid)
  hubs=DIR         the folder of the hubs' clones, under their upstream names (default: hubs)
  tasks=[A,B]      some of flu23, flu24, flu25, covid25, eu-cases, eu-deaths, ili25 and ari25,
                   or your own YAML files (default: those eight)
  out=DIR          where to write benchmark.csv and the plot (default: outputs/benchmark)
  and those of `hybridfc train`, such as seed=1, origins.every=4 or data.revised_signals=true

example:
  hybridfc benchmark experiment=baseline,ar hubs=DIR tasks=[flu24,ili25]
"""
OWN_KEYS = ("experiment", "hubs", "tasks", "out")


def main(arguments: list[str]) -> int:
    """Print the table and write the files. The status is 1 if a task could not be run."""
    parser = Parser("benchmark", "Compare experiments with the ensembles of real hubs.", OPTIONS)
    parser.add_overrides()
    options = parser.parse_intermixed_args(arguments)
    # Imported late, so that help is instant.
    from hybridfc.benchmark.output import PLOT, print_results, write_results
    from hybridfc.benchmark.run import refuse_options, run_tasks
    from hybridfc.benchmark.task import SUITE, load_tasks
    from hybridfc.config.experiment import Experiment
    from hybridfc.runs.destination import check_destination

    pairs = [override.partition("=") for override in options.overrides]
    own = {key: value for key, _, value in pairs if key in OWN_KEYS}
    shared = ["".join(pair) for pair in pairs if pair[0] not in OWN_KEYS]
    refuse_options(shared)
    if "experiment" in own or not any(key == "model" for key, _, _ in pairs):
        choices = [[f"experiment={name}"] for name in _items(own.get("experiment", "hybrid"))]
    else:
        choices = [[]]
    require(choices, "experiment is empty; name one or several")

    def make(chosen: list[str], task: list[str]) -> Experiment:
        return Experiment.from_overrides([*chosen, *task, *shared], folder=options.config_dir)

    tasks = load_tasks(_items(own["tasks"]) if "tasks" in own else SUITE, options.config_dir)
    out = check_destination(_unquoted(own.get("out", "outputs/benchmark"))) or Path()
    hubs = user_path(_unquoted(own.get("hubs", "hubs")))
    results = run_tasks([partial(make, chosen) for chosen in choices], tasks, hubs)
    write_results(results, out)
    print_results(results)
    print(f"Table: {out / 'benchmark.csv'}\nPlot: {out / PLOT}")
    return 1 if results.omissions else 0


def _unquoted(path: str) -> str:
    """The other commands need quotes around a path with a space, so they are allowed here too."""
    return path[1:-1] if len(path) > 1 and path[0] == path[-1] and path[0] in "'\"" else path


def _items(value: str) -> list[str]:
    """The names in A, in A,B or in [A,B]."""
    items = (item.strip(" '\"") for item in value.removeprefix("[").removesuffix("]").split(","))
    return list(dict.fromkeys(filter(None, items)))
