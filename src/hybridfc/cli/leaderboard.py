"""`hybridfc leaderboard`: rank runs and submissions among a task's teams."""

from dataclasses import fields
from pathlib import Path

from hybridfc.cli.arguments import Parser
from hybridfc.core.errors import require
from hybridfc.system.folders import user_path

OPTIONS = """options of the form KEY=VALUE:
  data=NAME           the task; by default that of the first submission
  data.KEY=VALUE      its options, such as data.hub=DIR; they are not taken from a run
  origins.first=DATE  with origins.last and origins.every: other origins than the task's
"""
RANKING_OPTIONS = """\
  out=DIR             where to write the site (default: outputs/leaderboard)
  score=wis|mae       what to rank by (default: WIS if most entries have quantiles)
  scale=natural|log   the scale of the terminal's table and leaderboard.csv
  only=automated|human-expert
                      rank one kind apart
  min_share=0.25      the share of the forecasts that an entry needs to get a rank
  targets=all|[A,B]   also rank peaks and rate changes (default: those that a submission holds)
"""


def main(arguments: list[str]) -> int:
    """Write the site and print the ranking."""
    folders, overrides = parse(
        arguments, "leaderboard", "Rank runs and submissions among a task's teams.", RANKING_OPTIONS
    )
    # Imported late, so that help is instant.
    from hybridfc.config.build import option
    from hybridfc.data.hub_download import advise_cloning
    from hybridfc.leaderboard.board import RankingRules, rank_entries
    from hybridfc.leaderboard.derived import rank_derived
    from hybridfc.leaderboard.entries import entries_of
    from hybridfc.leaderboard.site import print_board, write_site
    from hybridfc.leaderboard.submission import find_submissions
    from hybridfc.leaderboard.task import compose_task
    from hybridfc.report.target_scores import print_target_scores

    folders = find_submissions(folders)
    task = compose_task(overrides, folders)
    out = user_path(option(task.settings, "out", str))
    require(out.is_dir() or not out.exists(), f"out is {out}, which is not a folder")
    rules = RankingRules(
        **{field.name: task.settings[field.name] for field in fields(RankingRules)}
    )
    advise_cloning(task.settings["data"], task.origins)
    entries = entries_of(task.dataset, folders)
    board = rank_entries(task.dataset, task.origins, entries, rules)
    derived = rank_derived(task, entries)
    page = write_site(board, out, derived)
    print_board(board)
    print_target_scores(derived)
    print(f"Site: {page}")
    return 0


def parse(
    arguments: list[str], command: str, description: str, more_options: str = ""
) -> tuple[list[Path], list[str]]:
    """Tell folders from options. The folders of a sweep's runs may have "=" in their names."""
    parser = Parser(command, description, OPTIONS + more_options)
    parser.add_argument(
        "words",
        nargs="*",
        metavar="FOLDER|KEY=VALUE",
        help="a run, a submission or a folder of them; or an option",
    )
    words = parser.parse_args(arguments).words
    options = [word for word in words if "=" in word and not Path(word).is_dir()]
    return [user_path(word) for word in words if word not in options], options
