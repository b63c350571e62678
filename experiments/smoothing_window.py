"""EpiBench's first study: smoothing the input over 7 days or over 14."""

from experiments.pages import markdown_table, replace_block
from experiments.setting import HEADER, compare
from experiments.tasks import task

WINDOWS = (7, 14)
TASKS = ("covid_deaths", "covid_cases")
# The paper's variant has a window of its own; the others follow the shared one.
SETTINGS = {
    "sikjalpha_paper": "model.cleaning.smoothing_days",
    "sikjalpha": "cleaning.smoothing_days",
    "ar": "cleaning.smoothing_days",
}


def main() -> None:
    """Rewrite the study's table."""
    rows = [
        [f"`{name}`", f"`{model}`", *row]
        for name in TASKS
        for model, setting in SETTINGS.items()
        for row in compare(setting, WINDOWS, [f"experiment={model}", *task(name)])
    ]
    header = [label.replace("first", "7 days") for label in HEADER[1:]]
    table = markdown_table(["Task", "Model", "Days", *header], rows)
    replace_block("results/studies.md", "smoothing-window", table)


if __name__ == "__main__":
    main()
