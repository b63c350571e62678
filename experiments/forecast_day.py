"""EpiBench's second study: the day of the week on which a forecast is made.

JHU's snapshots are daily only from 2020-09-06 to 09-13, so the study has one forecast per day.
Every day is scored on the same weeks: the three that were still wholly ahead on the last day.
"""

from datetime import date

import numpy as np

from experiments.pages import markdown_table
from experiments.tasks import task
from hybridfc.config.experiment import Experiment
from hybridfc.core.calendar import DAY, target_end_date, week_end_on_or_before
from hybridfc.evaluation.scores import score_history
from hybridfc.report.wording import number

DAYS = tuple(date(2020, 9, 6) + offset * DAY for offset in range(8))
WEEKS = (date(2020, 9, 19), date(2020, 9, 26), date(2020, 10, 3))
TASKS = {"covid_deaths": "Deaths", "covid_cases": "Cases"}
MODELS = ("sikjalpha_paper", "sikjalpha")


def error(name: str, model: str, day: date) -> float:
    """The MAE of a forecast from the snapshot of `day`, which includes that day."""
    origin = week_end_on_or_before(day)
    cutoff = f"data.cutoff_days={(day - origin).days}"
    one_origin = [f"origins.first={origin}", f"origins.last={origin}"]
    experiment = Experiment.from_overrides(
        [f"experiment={model}", *task(name), cutoff, *one_origin]
    )
    scores = score_history(experiment.forecasts(), experiment.dataset.truth, ("mae",))
    horizons = range(experiment.dataset.archive.facts.horizons)
    return scores.mean(
        "mae", np.array([target_end_date(origin, each) in WEEKS for each in horizons])
    )


def main() -> None:
    """Print the study's table."""
    columns = [(name, model) for name in TASKS for model in MODELS]
    rows = [
        [f"{day:%A %Y-%m-%d}", *(number(error(*each, day)) for each in columns)] for day in DAYS
    ]
    header = ["Made on", *(f"{TASKS[name]}, `{model}`" for name, model in columns)]
    print(markdown_table(header, rows))


if __name__ == "__main__":
    main()
