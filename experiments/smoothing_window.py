"""EpiBench's first study: smoothing the input over 7 days or over 14."""

from experiments.pages import markdown_table
from experiments.setting import compare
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
    """Print the study's table."""
    rows = []
    for name in TASKS:
        for model, setting in SETTINGS.items():
            _, longer = compare(setting, WINDOWS, [f"experiment={model}", *task(name)])
            rows.append([f"`{name}`", f"`{model}`", longer[3], longer[5]])
    print(markdown_table(["Task", "Model", "MAE, 14 days over 7", "WIS"], rows))


if __name__ == "__main__":
    main()
