"""The paper's size, on real processes."""
import os
import tempfile
import time
from pathlib import Path

from comparison import Trial, core_ticks
from figures import Effort, Figures, progress
from processes import Cluster
from systems import Rapid

TIME_LIMIT = 900
STEP_LIMIT = 90
SATURATED = 0.9


class SlowRapid(Rapid):
    """All members share the cores, so each needs longer waits than on a machine of its own."""

    def __init__(self, interval: str) -> None:
        self.interval = interval

    def way_in(self, host: int) -> list[str]:
        return [*super().way_in(host), "--probe-interval", self.interval]


def calms_down(cluster: Cluster) -> bool:
    """False if the cores stay saturated for 20 s."""
    for _ in range(10):
        before = core_ticks()
        cluster.idle(2)
        busy, total = (now - was for now, was in zip(core_ticks(), before))
        if busy < SATURATED * total:
            return True
    return False


def grow(trial: Trial, size: int, step: int, steps: list[Figures]) -> str:
    """Returns why it has stopped short, if it has."""
    deadline = time.monotonic() + TIME_LIMIT
    while len(trial.members) < size:
        if time.monotonic() > deadline:
            return "the time is up"
        trial.size = len(trial.members) // step * step + step
        figures = trial.timed(lambda: trial.add(trial.size - len(trial.members)), STEP_LIMIT)
        steps.append({"members": trial.size, **figures})
        progress(f"  {trial.size} members after {figures['seconds']:.1f} s")
        if not figures["finished"]:
            return "a step did not finish"
        if not calms_down(trial.cluster):
            return "the cores stay saturated"
    return ""


def thousand(effort: Effort) -> Figures:
    """Real agents grow to 1,000, and 10 crash and 10 go silent. Takes $PROBE_INTERVAL."""
    size, step = effort.choose(1000, 12), effort.choose(100, 6)
    interval = os.environ.get("PROBE_INTERVAL", "1s" if effort.short else "3s")
    steps: list[Figures] = []
    with tempfile.TemporaryDirectory() as folder, Cluster() as cluster:
        trial = Trial(SlowRapid(interval), cluster, Path(folder), size, effort)
        trial.add(1)
        cluster.wait(trial.agrees)
        stopped = grow(trial, size, step, steps)
        figures: Figures = {"probe_interval": interval, "steps": steps, "stopped": stopped}
        cases = [Trial.idle, Trial.crash, Trial.silence][:effort.choose(3, 2)]
        for case in [] if stopped else cases:
            figures[case.__name__] = case(trial)
            progress(f"  {case.__name__}: {figures[case.__name__]}")
            if not calms_down(cluster):
                return {**figures, "stopped": "the cores stay saturated"}
    return figures
