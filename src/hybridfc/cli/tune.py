"""`hybridfc tune`: search for better settings."""

from hybridfc.cli.arguments import Parser
from hybridfc.core.errors import require
from hybridfc.system.extras import require_extra
from hybridfc.system.folders import user_path

EXAMPLE = """\
example:
  hybridfc tune space.yaml experiment=baseline data=covid_deaths out=DIR --trials 40

where space.yaml holds:
  metric: wis  # or mae, rmse
  split: 2021-01-02  # the first origin to report on; by default that of the last third
  parameters:
    model.window_weeks: {low: 4, high: 104, log: true}
    cleaning.negatives: [gap, zero]

The same command resumes the study in DIR, or joins it from another machine.
"""


def main(arguments: list[str]) -> int:
    """Tune on the earlier origins, and compare with the untuned settings on the later ones."""
    parser = Parser("tune", "Tune with Optuna on earlier origins; report on later ones.", EXAMPLE)
    parser.add_argument("space", type=user_path, metavar="SPACE", help="the search space, in YAML")
    parser.add_overrides()
    parser.add_argument(
        "--trials", type=int, default=20, metavar="N", help="in the whole study (default: 20)"
    )
    parser.add_argument(
        "--workers", type=int, default=1, metavar="N", help="trials at a time (default: 1)"
    )
    options = parser.parse_intermixed_args(arguments)
    require(min(options.trials, options.workers) >= 1, "--trials and --workers must be at least 1")
    require_extra("tune")

    from hybridfc.runs.search_space import read_search_space
    from hybridfc.runs.tuning import Tuning

    space = read_search_space(options.space)
    tuning = Tuning.open(space, options.overrides, options.config_dir)
    tuning.search(options.trials, options.workers)
    tuning.report()
    return 0
