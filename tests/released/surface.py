"""The public surface. Before a release, `python -m tests.released.surface` adds to its listing."""

import inspect
import re
import tempfile
import tomllib
from argparse import ArgumentParser
from contextlib import chdir, suppress
from importlib.resources import files
from pathlib import Path
from unittest.mock import patch

import pandas as pd
import yaml
from hydra.utils import get_object

import hybridfc
from hybridfc.cli.main import COMMANDS, main
from hybridfc.core.calendar import WEEK
from tests.data.hubs import submission, write
from tests.hubs.clones import KINDS, STATES

LISTING = Path(__file__).with_name("surface.yaml")
HEADER = """\
# What has been released. `offers` may only grow, and `requires` may only shrink.
# Written by `python -m tests.released.surface`. Never remove anything from `offers`.
"""
ROOT = Path(__file__).parents[2]
CONF = Path(str(files("hybridfc.conf")))
TARGET = "_target_ "


def released():
    return yaml.safe_load(LISTING.read_bytes()) if LISTING.exists() else {}


def current():
    """By subject: what a user can rely on, and what a user must supply."""
    return {**_python(), **_commands(), **_configuration(), **_targets(), **_environment()}


def breaches(then, now):
    """How a program that was written against `then` could fail `now`."""
    for subject, before in then.items():
        if subject not in now:
            yield f"{subject} is gone"
            continue
        for item in sorted({*before["offers"]} - {*now[subject]["offers"]}):
            yield f"{subject} no longer offers {item}"
        for item in sorted({*now[subject].get("requires", ())} - {*before.get("requires", ())}):
            yield f"{subject} now requires {item}"


def _entry(offers, requires=()):
    entry = {"offers": sorted(set(offers)), "requires": sorted(set(requires))}
    return entry if entry["requires"] else {"offers": entry["offers"]}


def _python():
    """The names and members in the tables of "From Python", looked up on real objects."""
    rows = re.findall(
        r"^\| (`.*?) \|", (ROOT / "docs/reference/python.md").read_text("utf-8"), re.MULTILINE
    )
    examples = {name: getattr(hybridfc, name) for name in hybridfc.__all__} | _instances()
    surface = {
        "hybridfc": _entry(hybridfc.__all__),
        "subclass of Forecaster": _entry((), hybridfc.Forecaster.__abstractmethods__),
    }
    for path, arguments in re.findall(r"`([\w.()]+?)(\([^`()]*\))?`", " ".join(rows)):
        found = eval(path, examples.copy())
        if arguments:
            surface[f"{path}()"] = signature_entry(found, re.findall(r"\w+", arguments))
        elif "." in path:
            owner, _, member = path.partition(".")
            surface[owner] = _entry([*surface.get(owner, {"offers": []})["offers"], member])
    return surface | _returned_columns()


def _instances():
    archive = hybridfc.load_archive("demo", options={"data.places": 3, "data.weeks": 12})
    snapshot = archive.as_of(archive.latest().end)
    forecast = snapshot.to_forecast(snapshot.weekly(weeks=4).T[..., None], [0.5])
    history = hybridfc.History((forecast,))
    instances = (archive, snapshot, forecast, history, hybridfc.inspect("demo"))
    return {type(each).__name__: each for each in instances}


def signature_entry(function, documented):
    """A parameter is offered by its name and, if it has one, by its position."""
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    offers = []
    for position, parameter in enumerate(parameters):
        if parameter.name in documented:
            is_positional = parameter.kind is not parameter.KEYWORD_ONLY
            offers += [parameter.name, *[f"{position} {parameter.name}"] * is_positional]
    return _entry(offers, (each.name for each in parameters if each.default is each.empty))


def _returned_columns():
    weeks = pd.date_range(end="2021-01-02", periods=12, freq="7D")
    cases = pd.DataFrame({"date": weeks, "Ohio": range(12)})
    past = hybridfc.run_backtest(cases, "baseline")
    frames = {
        "forecast": hybridfc.forecast(cases, "baseline", origin=weeks[-1]),
        "run_backtest": past,
        "score": hybridfc.score([past, past.assign(model_id="other")], cases, baseline="other"),
        "validate": hybridfc.validate(cases),
        "inspect": hybridfc.inspect(cases).weeks,
        "run_benchmark": _benchmark(),
    }
    return {f"columns of {name}()": _entry(frame.columns) for name, frame in frames.items()}


def _benchmark():
    hub = KINDS["rsv"]
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        hub.build(Path("rsv").resolve())
        name = f"rsv/model-output/hub-ensemble/{hub.origin + WEEK}-hub-ensemble.csv"
        write(Path(name), submission(hub.origin, hub.target, STATES[:1]))
        task = {"hub": "rsv", "target": hub.target, "first": hub.origin, "last": hub.origin}
        write(Path("task.yaml"), yaml.safe_dump(task | {"horizons": 2}))
        return hybridfc.run_benchmark(".", "baseline", tasks=["task.yaml"])


def _commands():
    surface = {}
    for command in COMMANDS:
        with patch.object(ArgumentParser, "print_help", autospec=True) as asked:
            with suppress(SystemExit):
                main([command, "--help"])
            actions = asked.call_args.args[0]._actions
        offers, requires = [], []
        for action in actions:
            for flag in action.option_strings or ["ARGUMENT"]:
                offers += [flag] * (action.nargs in (0, "?"))
                offers += [f"{flag} {value}" for value in _values(action)]
                requires += [flag] * (action.required and action.nargs != "*")
        surface[f"hybridfc {command}"] = _entry(offers, requires)
    return surface


def _values(action):
    if action.nargs == 0:
        return []
    return action.choices or ["VALUE", *["VALUE..."] * (action.nargs in ("*", "+"))]


def _groups():
    for path in sorted(CONF.rglob("*.yaml")):
        yield path.relative_to(CONF).with_suffix("").as_posix(), yaml.safe_load(path.read_bytes())


def _settings(node, prefix=""):
    for key, value in node.items():
        yield prefix + key, value
        if isinstance(value, dict):
            yield from _settings(value, f"{prefix}{key}.")


def _configuration():
    """Each file's own keys, and the files that it takes further keys from."""
    surface = {}
    for name, content in _groups():
        included = [
            each if isinstance(each, str) else "{}={}".format(*next(iter(each.items())))
            for each in content.pop("defaults", [])
            if each != "_self_"
        ]
        settings = {k: v for k, v in _settings(content) if not k.endswith("_target_")}
        required = (key for key, value in settings.items() if value == "???")
        surface[f"conf/{name}"] = _entry([*included, *settings], required)
    return surface


def _targets():
    """The config.yaml of a saved run calls these by their paths, with the keywords of its day."""
    paths = {subject.removeprefix(TARGET) for subject in released() if subject.startswith(TARGET)}
    for _, content in _groups():
        paths |= {value for key, value in _settings(content) if key.endswith("_target_")}
    surface = {}
    for path in sorted(paths):
        with suppress(ImportError):
            parameters = inspect.signature(get_object(path)).parameters
            required = (name for name, each in parameters.items() if each.default is each.empty)
            surface[TARGET + path] = _entry(parameters, required)
    return surface


def _environment():
    source = "".join(path.read_text("utf-8") for path in CONF.parent.rglob("*.py"))
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    return {
        "environment variables": _entry(re.findall(r'"((?:HYBRIDFC|NUMBA_CACHE)_\w+)"', source)),
        "checks of validate": _entry(re.findall(r'Finding(?:\.at)?\(\s*"(\w+)"', source)),
        "extras": _entry(project["optional-dependencies"].keys() - {"dev", "docs"}),
    }


if __name__ == "__main__":
    surface = current()
    if broken := list(breaches(released(), surface)):
        raise SystemExit("\n".join(broken))
    text = yaml.safe_dump(surface, default_flow_style=None, width=96)
    LISTING.write_text(HEADER + text, encoding="utf-8")
