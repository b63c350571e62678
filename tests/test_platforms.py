"""What users of macOS, Windows or an old driver meet, as far as it can be staged on Linux."""

import ast
import builtins
import tomllib
from pathlib import Path

import pytest
import torch
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import hybridfc
from hybridfc.cli.main import main
from hybridfc.config.compose import compose_config
from hybridfc.neural.gpu import require_gpu

ROOT = Path(__file__).parents[1]
POSIX_ONLY = {
    *("fcntl", "grp", "pty", "pwd", "resource", "termios"),
    *("os.fork", "os.geteuid", "os.getuid", "os.killpg", "os.nice", "os.sched_getaffinity"),
    *("os.setsid", "os.statvfs", "os.symlink", "os.sysconf", "os.uname", "os.wait4"),
    *("signal.SIGALRM", "signal.SIGHUP", "signal.SIGKILL", "signal.SIGPIPE", "signal.alarm"),
}


def test_without_libomp_an_ensemble_stops_and_says_what_to_install(cold_store, monkeypatch, capsys):
    real_import = builtins.__import__

    def as_on_a_mac(name, *arguments, **keywords):
        if name == "lightgbm":
            raise OSError("dlopen(lib_lightgbm.dylib): Library not loaded: @rpath/libomp.dylib")
        return real_import(name, *arguments, **keywords)

    monkeypatch.setattr(builtins, "__import__", as_on_a_mac)
    Path("conf/model").mkdir(parents=True)
    Path("conf/model/pair.yaml").write_text(
        "defaults: [baseline@members.flat, boosting@members.trees]\n"
        "_target_: hybridfc.ensemble.average.Average\n"
    )
    options = ["--config-dir", "conf", "model=pair", "executor=serial", "origins.every=9"]
    assert main(["train", *options, "out=run"]) == 2
    assert "brew install libomp" in capsys.readouterr().err
    assert not Path("run/forecasts.parquet").exists()


@pytest.mark.parametrize(
    ("built_for", "failure", "cause"),
    [
        (
            "13.0",
            "The NVIDIA driver on your system is too old (found version 12080). Please update it.",
            r"driver is too old\. It supports CUDA 12\.8, .* built for CUDA 13\.0",
        ),
        ("13.0", "Found no NVIDIA driver on your system. Please check.", r"your system\. trainer"),
        (None, "", "built without CUDA"),
    ],
)
def test_an_unusable_gpu_is_refused_with_its_cause(built_for, failure, cause, monkeypatch):
    def fail():
        raise RuntimeError(failure)

    monkeypatch.setattr(torch.version, "cuda", built_for)
    monkeypatch.setattr(torch.cuda, "is_available", lambda: False)
    monkeypatch.setattr(torch.cuda, "init", fail)
    with pytest.raises(hybridfc.InputError, match=cause):
        require_gpu()


@pytest.mark.parametrize(
    "path",
    [
        r"C:\Users\me\flu.xlsx",
        r"C:\My data (2025)\a, b.csv",
        r".\tables\new.csv",
        r"\\server\share\flu.csv",
        "C:\\My data\\hub\\",
        r"D:\_old\(2024)\=flu.csv",
    ],
)
def test_a_windows_path_reaches_the_settings_unchanged(path):
    config = compose_config(["data=table", f"data.path={path}", f"out={path}"])
    assert (config.data.path, config.out) == (path, path)


def names_in(module):
    for node in ast.walk(ast.parse(module.read_bytes())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (node.module, *(f"{node.module}.{alias.name}" for alias in node.names))
        elif isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name):
            yield f"{node.value.id}.{node.attr}"


def test_the_package_uses_nothing_that_windows_lacks():
    modules = (ROOT / "src").rglob("*.py")
    found = {module.name: POSIX_ONLY.intersection(names_in(module)) for module in modules}
    assert {name: calls for name, calls in found.items() if calls} == {}


def test_every_dependency_has_one_pin_that_any_platform_can_meet():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    lines = (ROOT / "constraints.txt").read_text("utf-8").split()
    pins = {canonicalize_name(name): pin for name, pin in (line.split("==") for line in lines)}
    assert not any("+" in pin for pin in pins.values())
    for needed in (project["dependencies"], *project["optional-dependencies"].values()):
        for requirement in map(Requirement, needed):
            if requirement.name != "hybridfc":
                assert pins[canonicalize_name(requirement.name)] in requirement.specifier
