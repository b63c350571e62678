"""Forecasters that a test can watch, hold up and break, also in other processes."""

import os
import signal
import subprocess
import sys
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import ClassVar

import numpy as np
from threadpoolctl import threadpool_info

from hybridfc.core.forecaster import Forecaster
from hybridfc.core.levels import HUB_LEVELS

ROOT = Path(__file__).parents[1]
TOY_CONF = ROOT / "tests" / "toy_conf"
PATIENCE_SECONDS = 240


@dataclass(frozen=True)
class Call:
    origin: str
    process: int


@dataclass(frozen=True)
class Stage:
    """A folder through which a test directs a `Toy`."""

    folder: Path

    def order(self, action, origin):
        """At that origin: "hold" until released, "raise", "exit", "die", or "die-once"."""
        (self.folder / f"{action}-{origin}").touch()

    def release(self):
        for order in self.folder.glob("*-*"):
            order.unlink()

    def calls(self):
        log = self.folder / "calls"
        lines = log.read_text().splitlines() if log.exists() else []
        return [Call(line.split()[0], int(line.split()[1])) for line in lines]

    def origins(self):
        return sorted(call.origin for call in self.calls())

    def wait_for(self, origin):
        """The first call at an origin, once there has been one."""
        return wait_until(lambda: [c for c in self.calls() if c.origin == str(origin)])[0]

    def perform(self, origin):
        with (self.folder / "calls").open("a") as log:
            log.write(f"{origin} {os.getpid()}\n")
        wait_until(lambda: not (self.folder / f"hold-{origin}").exists())
        if (self.folder / f"raise-{origin}").exists():
            raise ArithmeticError("as ordered")
        if (self.folder / f"exit-{origin}").exists():
            sys.exit(3)
        if (once := self.folder / f"die-once-{origin}").exists():
            once.unlink()
            os.kill(os.getpid(), signal.SIGKILL)
        if (self.folder / f"die-{origin}").exists():
            os.kill(os.getpid(), signal.SIGKILL)


@dataclass(frozen=True)
class Toy(Forecaster):
    """The last week times `factor`, with a random spread."""

    factor: float = 1.0
    stage: str | None = None
    minimum_weeks: int = 1

    def forecast(self, snapshot, rng):
        if self.stage:
            Stage(Path(self.stage)).perform(snapshot.origin)
        snapshot.require_weeks(self.minimum_weeks, "Toy")
        shape = (len(snapshot.places), snapshot.facts.horizons, 1)
        spread = 1 + rng.uniform(0.5, 1, shape) * (HUB_LEVELS - 0.5)
        threads = max(pool["num_threads"] for pool in threadpool_info())
        return snapshot.to_forecast(
            self.factor * snapshot.weekly()[-1, :, None, None] * spread,
            diagnostics={"threads": np.array(threads)},
        )


@dataclass(frozen=True)
class Follower(Forecaster):
    """The mean of its input over `window` earlier origins and its own."""

    base: Forecaster = field(default_factory=Toy)
    window: int = 0

    stochastic: ClassVar[bool] = False

    def inputs(self):
        return {"base": self.base}

    def past_origins(self):
        return self.window

    def forecast(self, snapshot, rng):
        return snapshot.to_forecast(np.nan_to_num(snapshot.inputs["base"].quantiles()).mean(axis=0))


@dataclass(frozen=True)
class Survivor(Follower):
    survives_failed_inputs: ClassVar[bool] = True


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (found := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)
    return found


def toy_options(stage=None):
    """The options of a `Toy`'s run on the demo."""
    staged = [f"model.stage={stage.folder}"] if stage else []
    return ["--config-dir", str(TOY_CONF), "model=toy", *staged]


def start(*arguments, **environment):
    """A Python module as a process in a group of its own, in which the toys are importable."""
    return subprocess.Popen(
        [sys.executable, "-m", *map(str, arguments)],
        env={**os.environ, "PYTHONPATH": str(ROOT), **environment},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        start_new_session=True,
        # A shell leaves Ctrl-C ignored in what it runs in the background.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )


def end(process):
    """Kill a started process with all its children, unless it has ended."""
    if process.poll() is None:
        os.killpg(process.pid, signal.SIGKILL)
    process.wait()
    process.stdout.close()
