"""Requests to entities on another member, beside distributed Erlang and plain CAF."""
import subprocess
import tempfile
from pathlib import Path

from figures import Effort, Figures, progress, spread
from processes import Cluster, Process

# A system, its way to the counters, and how many requests are in flight.
CASES = [("rapid", "entities", 256), ("erlang", "entities", 256), ("rapid", "plain", 256),
         ("rapid", "entities", 20000), ("erlang", "entities", 20000), ("rapid", "entities", 1),
         ("rapid", "plain", 1), ("rapid", "router", 1), ("erlang", "entities", 1)]


def start_erlang(cluster: Cluster, folder: str) -> Process:
    """Returns the node that makes the load. Idle schedulers sleep, as CAF's workers do here."""
    source = Path(__file__).parent / "erlang" / "entity_load.erl"
    subprocess.run(["erlc", "-o", folder, source], check=True)
    cluster.start("epmd", "-address", "127.0.0.1")
    cluster.idle(0.3)

    def start(name: str, *arguments: str) -> Process:
        return cluster.start("erl", "-noshell", "-pa", folder, "-setcookie", "bench", "-start_epmd",
                             "false", "+sbwt", "none", "-name", f"{name}@127.0.0.1", "-s",
                             "entity_load", name, *arguments)
    host = start("host")
    cluster.wait(lambda: bool(host.said("ready")))
    return start("load", "host@127.0.0.1")


def run_round(cluster: Cluster, load: Process, way: str, in_flight: int,
              milliseconds: int) -> tuple[float, int]:
    """Answers a second, and errors."""
    before = len(load.said("round "))
    load.write_input(f"{way} {in_flight} {milliseconds}\n")
    cluster.wait(lambda: len(load.said("round ")) > before)
    answers, errors, seconds = load.said("round ")[-1][1].split()[1:]
    return int(answers) / float(seconds), int(errors)


def entities(effort: Effort) -> Figures:
    """Requests to 1,000 entities on another member, beside distributed Erlang and plain CAF."""
    rates: dict[str, list[float]] = {}
    errors = 0
    with tempfile.TemporaryDirectory() as folder, Cluster() as cluster:
        cluster.start_application("entity_load", "host")
        loads = {"rapid": cluster.start_application("entity_load", "load"),
                 "erlang": start_erlang(cluster, folder)}
        for load in loads.values():
            run_round(cluster, load, "entities", 256, 1000)  # Starts the counters.
        for _ in range(effort.choose(effort.rounds, 1)):
            for system, way, in_flight in CASES:
                rate, failed = run_round(cluster, loads[system], way, in_flight,
                                         effort.choose(3000 if in_flight > 1 else 1500, 300))
                rates.setdefault(f"{system} {way} {in_flight}", []).append(rate)
                errors += failed
            progress("  " + ", ".join(f"{name}: {each[-1]:.0f}" for name, each in rates.items()))

    def ratio(one: str, other: str) -> dict[str, float]:
        return spread(x / y for x, y in zip(rates[one], rates[other]))
    return {"a_second": {name: spread(each) for name, each in rates.items()}, "errors": errors,
            "rate_over_erlang": ratio("rapid entities 256", "erlang entities 256"),
            "rate_of_20000_over_256": ratio("rapid entities 20000", "rapid entities 256"),
            "time_of_one_over_plain": ratio("rapid plain 1", "rapid entities 1"),
            "routed_time_over_plain": ratio("rapid plain 1", "rapid router 1")}
