"""The production actors on the simulated network, and the microbenchmarks."""
import json
import os
import subprocess
import time
from typing import Any

from figures import Effort, Figures, progress, spread
from processes import BIN


def output_of(program: str, *arguments: object) -> tuple[Any, Figures]:
    """Its JSON, and what it took to make."""
    words = [str(each) for each in arguments]
    progress(f"  {program} {' '.join(words)}")
    began = time.monotonic()
    with subprocess.Popen(["nice", str(BIN / program), *words], stdout=subprocess.PIPE) as child:
        assert child.stdout
        text = child.stdout.read()
        _, status, usage = os.wait4(child.pid, 0)
    if status != 0:
        raise RuntimeError(f"{program} {' '.join(words)} has failed")
    return json.loads(text), {"wall_seconds": round(time.monotonic() - began),
                              "cpu_seconds": round(usage.ru_utime + usage.ru_stime),
                              "peak_mib": usage.ru_maxrss // 1024}


def simulate(scenario: str, nodes: int, *flags: object) -> Figures:
    report, cost = output_of("rapid-sim", "run", scenario, "--nodes", nodes, *flags, "--json")
    return {**report, "cost": cost}


def bootstraps(effort: Effort) -> Figures:
    """Simulated: 1,000, 1,500 and 2,000 members join one seed, or an ensemble."""
    sizes = [30] if effort.short else [1000, 1500, 2000]
    return {"decentralized": [simulate("bootstrap", size) for size in sizes],
            "centralized": [simulate("bootstrap", size, "--ensemble", 3) for size in sizes]}


def faults(effort: Effort) -> Figures:
    """Simulated: the paper's faults at 1,000 members, and the traffic in the crash case."""
    size = effort.choose(1000, 30)
    return {**{name: simulate(name, size) for name in ("crash", "flip-flop", "loss")},
            "crash_over_200_s": simulate("crash", size, "--window", 200)}


def scale(effort: Effort) -> Figures:
    """Simulated: 10,000 members bootstrap, and 100 of them crash. So do 100 of 1,000."""
    small, large = effort.choose(1000, 30), effort.choose(10000, 60)
    return {"bootstrap": simulate("bootstrap", large),
            "crash": [simulate("crash", size, "--faulty", small // 10) for size in (small, large)]}


def sensitivity(effort: Effort) -> Figures:
    """Simulated: conflicting proposals by H, L and the number of failures."""
    return {"rows": output_of("rapid-sim", "sensitivity", "--repetitions", effort.choose(20, 1),
                              "--json")[0]}


def detectors(effort: Effort) -> Figures:
    """Simulated: detection time against false alerts."""
    return {"rows": output_of("rapid-sim", "detectors", "--minutes", effort.choose(60, 1),
                              "--json")[0]}


def micro(effort: Effort) -> Figures:
    """A change of 10 members in a configuration of 10,000, against building its rings afresh."""
    report = output_of("micro", "--benchmark_format=json", "--benchmark_min_time=0.2",
                       f"--benchmark_repetitions={effort.choose(5, 1)}")[0]
    afresh, change = ([run for run in report["benchmarks"] if run["name"] == name]
                      for name in ("build_rings_afresh", "install_a_change_of_ten"))
    return {"afresh_us": spread(run["cpu_time"] for run in afresh),
            "change_us": spread(run["cpu_time"] for run in change),
            "ratio": spread(x["cpu_time"] / y["cpu_time"] for x, y in zip(change, afresh)),
            "heap_mb": round(change[0]["heap_bytes"] / 1e6, 2)}
