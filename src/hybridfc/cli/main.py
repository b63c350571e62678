"""The `hybridfc` command. It imports a subcommand only to run it, so that help is instant."""

import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from hybridfc.core.errors import HybridfcError, InputError
from hybridfc.system.messages import show_messages

INTERRUPTED = 130

COMMANDS = {
    "inspect": "show what was read of a data set, and chart it",
    "train": "backtest an experiment, score it and write its report",
    "backtest": "the same as train",
    "benchmark": "compare experiments with the ensembles of real hubs, on eight tasks",
    "forecast": "write this week's hub submission",
    "validate": "check a submission against a hub's rules",
    "score": "score forecast files against the truth",
    "leaderboard": "rank runs and submissions among a task's teams",
    "check": "check a submission to a leaderboard",
    "pretrain": "teach the network on simulated epidemics, and on your own series",
    "tune": "search for better settings on earlier origins, and report on later ones",
    "store": "show the size of the store of results, or prune it",
}


def usage() -> str:
    """The text of `hybridfc --help`."""
    commands = "\n".join(f"  {name:<13}{summary}" for name, summary in COMMANDS.items())
    return (
        "usage: hybridfc COMMAND [OPTION ...]\n\n"
        f"Probabilistic epidemic forecasts.\n\n{commands}\n\n"
        "Start with `hybridfc train experiment=hybrid`, which backtests a simulated epidemic.\n"
        "Each command has its own --help."
    )


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status: 0 done, 1 failed, 2 bad input or usage."""
    command, *options = (sys.argv[1:] if arguments is None else arguments) or ["--help"]
    if command in ("-h", "--help"):
        print(usage())
        return 0
    if command == "--version":
        print(import_module("importlib.metadata").version("hybridfc"))
        return 0
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A terminal that lacks the letters of a name should not end the command.
        sys.stdout.reconfigure(errors="backslashreplace")
    show_messages()
    try:
        if command not in COMMANDS:
            raise InputError(f"there is no command {command!r}; choose from {', '.join(COMMANDS)}")
        status = import_module(f"hybridfc.cli.{command}").main(options)
        sys.stdout.flush()
        return status
    except BrokenPipeError:
        # The reader, such as `head`, has had enough. Python would flush again on its way out.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except HybridfcError as error:
        return _stop(". ".join([str(error), *getattr(error, "__notes__", ())]), error.exit_status)
    except MemoryError:
        return _stop("out of memory. Finished work is kept; try again with executor=serial.", 1)
    except (KeyboardInterrupt, SystemExit) as stop:
        # Lightning turns Ctrl-C into an exit.
        if isinstance(stop, SystemExit) and not isinstance(stop.__context__, KeyboardInterrupt):
            raise
        return _stop("interrupted. Run the same command again to resume.", INTERRUPTED)


def _stop(message: str, status: int) -> int:
    print(f"hybridfc: {message}", file=sys.stderr)
    return status
