"""`hybridfc forecast`: write this week's hub submission."""

from datetime import date

from hybridfc.cli.arguments import Parser
from hybridfc.system.folders import user_path
from hybridfc.system.messages import each_message_once

EPILOG = """\
options of a submission:
  experiment=NAME      the model; by default hybrid
  data=NAME            flusight, with data.hub=CLONE or data.ref=main; hub, with
                       data.hub=CLONE, for any other; or table, with data.path=FILE
  targets=all          every target of the round, or some: targets=[A,B]
  origin=DATE          the last observed week; by default that of the open round
  model_id=TEAM-MODEL  names the file, out/<round>-<model_id>.csv
  out=DIR              by default outputs; a file there keeps its other targets
  format=csv           or parquet, or legacy (the COVID-19 Forecast Hub's)
  samples=true         joint trajectories; with targets, they are the default
  rate_change=true     FluSight's categories
  nowcast=true         also the last observed week
  hub=DIR target=NAME  the hub to write for, if the data is not from it
--cfg lists the others, and those of the model and the data.

examples:
  hybridfc forecast data=hub data.hub=CLONE targets=all model_id=TEAM-MODEL out=DIR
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

    from hybridfc.report.terminal import print_lines
    from hybridfc.submission.writing.weekly import WeeklyJob, weekly_experiment

    experiment = weekly_experiment(options.overrides, options.config_dir)
    if options.cfg:
        print(yaml.safe_dump(experiment.settings, sort_keys=False), end="")
        return 0
    out = user_path(str(experiment.settings["out"] or "outputs"))
    with each_message_once():
        job = WeeklyJob(experiment, date.today(), out)
        draft = job.run()
    submission, *companions = job.write(draft, out)
    print_lines(
        f"Wrote {submission}, which passes validation.",
        *(f"  {target}: {rows}" for target, rows in draft.contents),
        *(f"  {target}: not written" for target in draft.left_out),
    )
    for path in companions:
        print(f"{'Look over' if path.suffix == '.html' else 'Fill in'} {path}")
    return 0
