"""Argument parsing that the commands share."""

from argparse import ArgumentParser, RawDescriptionHelpFormatter
from typing import NoReturn

from hybridfc.core.errors import InputError
from hybridfc.system.folders import user_path


class Parser(ArgumentParser):
    """A command's parser, whose complaint is one line like any other."""

    def __init__(self, command: str, description: str, epilog: str | None = None) -> None:
        super().__init__(
            prog=f"hybridfc {command}",
            description=description,
            epilog=epilog,
            formatter_class=RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}; see `{self.prog} --help`")

    def add_overrides(self) -> None:
        """Take an experiment's options. Parse with `parse_intermixed_args`."""
        self.add_argument(
            "overrides", nargs="*", default=[], metavar="KEY=VALUE", help="a group or a setting"
        )
        self.add_argument(
            "--config-dir",
            type=user_path,
            metavar="DIR",
            help="your own groups, laid out like conf/; modules in or beside DIR can be named",
        )
