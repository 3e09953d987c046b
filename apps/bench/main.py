"""Runs benchmarks, and writes each one's figures as JSON and its plot as an image."""
import argparse
import json
from pathlib import Path

import agent_costs
import caf_versions
import comparison
import dashboard
import entities
import events
import networks
import patterns
import plots
import simulated
import state
import thousand
import twin
from figures import Effort, progress
from processes import BIN, enter_namespace

CASES = {case.__name__: case for case in (
    comparison.peers, comparison.starts, comparison.alone, networks.networks, thousand.thousand,
    twin.twin, simulated.bootstraps, simulated.faults,
    simulated.scale, simulated.sensitivity, simulated.detectors, simulated.micro,
    agent_costs.encryption, agent_costs.http, agent_costs.handlers, dashboard.dashboard,
    events.events, caf_versions.caf_versions,
    entities.entities, patterns.failover, patterns.idle_patterns, patterns.blackhole,
    state.durable, state.moving, state.population, agent_costs.churn)}


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="scripts/bench", description=__doc__, formatter_class=argparse.RawTextHelpFormatter,
        epilog="\n".join(f"{name:14} {case.__doc__}" for name, case in CASES.items()))
    parser.add_argument("cases", nargs="*", metavar="CASE",
                        help="see below (default: all but caf_versions)")
    parser.add_argument("--short", action="store_true", help="only show that all of it runs")
    parser.add_argument("--rounds", type=int, default=5, choices=range(1, 100), metavar="N",
                        help="how often clusters of real processes are measured (default: 5)")
    parser.add_argument("--out", type=Path, default=BIN.parent / "figures", metavar="DIR",
                        help="where to write (default: build/figures)")
    given = parser.parse_args()
    names = given.cases or [name for name in CASES if name != "caf_versions"]
    if unknown := [name for name in names if name not in CASES]:
        parser.error(f"there is no case '{unknown[0]}'; choose from {', '.join(CASES)}")
    enter_namespace()
    given.out.mkdir(parents=True, exist_ok=True)
    for number, name in enumerate(names, 1):
        progress(f"[{number}/{len(names)}] {name}: {CASES[name].__doc__}")
        figures = CASES[name](Effort(given.short, given.rounds))
        (given.out / f"{name}.json").write_text(json.dumps(figures, indent=1) + "\n")
        plots.draw(name, figures, given.out)
    progress(f"The figures and plots are in {given.out}.")


if __name__ == "__main__":
    main()
