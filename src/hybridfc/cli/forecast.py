"""`hybridfc forecast`: write this week's hub submission."""

from datetime import date

from hybridfc.cli.arguments import Parser
from hybridfc.system.folders import user_path

EPILOG = """\
options of a submission:
  experiment=NAME      the model; by default hybrid
  data=NAME            flusight, with data.hub=CLONE or data.ref=main;
                       or table, with data.path=FILE
  origin=DATE          the last observed week; by default the newest complete one
  model_id=TEAM-MODEL  names the file, out/<reference_date>-<model_id>.csv
  out=DIR              by default outputs
  format=csv           or parquet, or legacy (the COVID-19 Forecast Hub's)
  samples=true         joint trajectories
  rate_change=true     FluSight's categories
  nowcast=true         horizon -1
  hub=DIR target=NAME  the hub to write for, if the data is not from it
--cfg lists the others, and those of the model and the data.

examples:
  hybridfc forecast data=flusight data.hub=CLONE model_id=TEAM-MODEL out=DIR
  hybridfc forecast data=flusight data.hub=CLONE origin=2025-01-04   # a past round
  hybridfc forecast data=table data.path=FILE
"""


def main(arguments: list[str]) -> int:
    """Forecast, validate and write. Libraries load only once they are needed."""
    parser = Parser("forecast", "Write this week's hub submission, once it is valid.", EPILOG)
    parser.add_overrides()
    parser.add_argument("--cfg", action="store_true", help="print every setting, and stop")
    options = parser.parse_intermixed_args(arguments)

    import yaml

    from hybridfc.submission.writing.weekly import WeeklyJob, weekly_experiment

    experiment = weekly_experiment(options.overrides, options.config_dir)
    if options.cfg:
        print(yaml.safe_dump(experiment.settings, sort_keys=False), end="")
        return 0
    out = user_path(str(experiment.settings["out"] or "outputs"))
    job = WeeklyJob(experiment, date.today(), out)
    submission, *companions = job.write(job.run(), out)
    print(f"Wrote {submission}, which passes validation.")
    for path in companions:
        print(f"{'Look over' if path.suffix == '.html' else 'Fill in'} {path}")
    return 0
