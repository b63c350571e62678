"""`hybridfc validate`: check submissions as their hub would."""

from hybridfc.cli.arguments import Parser
from hybridfc.core.errors import require
from hybridfc.system.folders import user_path


def main(arguments: list[str]) -> int:
    """Print every fault of every file. The status is 1 if any is an error."""
    options = _parser().parse_intermixed_args(arguments)
    require(not options.replaces or len(options.files) == 1, "--replaces goes with one file")

    from hybridfc.hubs.clone import read_hub
    from hybridfc.submission.validating.validation import Validator

    validator = Validator(read_hub(options.hub) if options.hub else None, options.strict)
    status = 0
    for path in options.files:
        findings = validator.check_file(path, replaces=options.replaces)
        errors = sum(finding.is_error for finding in findings)
        verdict = f"fails with {errors} error{'s' * (errors > 1)}" if errors else "passes"
        print(f"{path}: {verdict}", *findings, sep="\n  ")
        status = 1 if errors else status
    return status


def _parser() -> Parser:
    parser = Parser("validate", "Check submissions as their hub would.")
    parser.add_argument("files", nargs="+", type=user_path, metavar="FILE", help="a submission")
    rules = parser.add_mutually_exclusive_group()
    rules.add_argument(
        "--hub",
        type=user_path,
        metavar="DIR",
        help="a clone of the hub; without it, the legacy COVID-19 hub's rules apply",
    )
    rules.add_argument(
        "--replaces",
        type=user_path,
        metavar="FILE",
        help="the legacy file that this one updates, none of whose rows may be dropped",
    )
    parser.add_argument(
        "--strict",
        action="store_true",
        help="also fail outside the submission window, without valid metadata, or if gzipped",
    )
    return parser
