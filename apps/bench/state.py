"""Entities with state: durable requests, a move of many, and what many cost."""
import subprocess
import tempfile
import time

from figures import Effort, Figures, progress, summarize
from postgres_server import PostgresServer
from processes import BIN, Cluster, Process, ip_of


def start(cluster: Cluster, hosts: int, store: str = "none") -> Process:
    """Returns the client that makes the load, once every host has its keys."""
    for _ in range(hosts):
        cluster.start_application("account_load", "host", store)
    load = cluster.start_application("account_load", "load", "none")
    cluster.idle(1)
    return load


def ask(cluster: Cluster, load: Process, command: str, answer: str = "round ") -> list[float]:
    before = len(load.said(answer))
    load.write_input(command + "\n")
    cluster.wait(lambda: len(load.said(answer)) > before, 300)
    return [float(word) for word in load.said(answer)[-1][1].split()[1:]]


def durable_on(store: str, effort: Effort) -> Figures:
    runs = []
    span = effort.choose(3000, 200)
    with Cluster() as cluster:
        load = start(cluster, 1, store)
        ask(cluster, load, "fill 1000")
        for _ in range(effort.choose(effort.rounds, 1)):
            single = float(subprocess.check_output([BIN / "single_writer", store, str(span)]))
            answers, errors, seconds = ask(cluster, load, f"run 1000 256 {span}")
            runs.append({"a_second": answers / seconds, "single_writer": single, "errors": errors,
                         "ratio": answers / seconds / single})
            progress(f"  {runs[-1]}")
    return summarize(runs)


def durable(effort: Effort) -> Figures:
    """Saved requests with 256 in flight, beside one connection that commits each write."""
    with tempfile.TemporaryDirectory() as folder:
        on_sqlite = durable_on(folder + "/accounts.db", effort)
    with PostgresServer() as server:
        return {"sqlite": on_sqlite, "postgres": durable_on(server.uri, effort)}


def move_once(keys: int, in_flight: int, quiet: float) -> Figures:
    with Cluster() as cluster:
        load = start(cluster, 3)
        ask(cluster, load, f"fill {keys}")
        load.write_input(f"run {keys} {in_flight} {int(quiet * 1000) + 4000}\n")
        cluster.idle(0.5 + quiet)
        began = time.monotonic()
        name = f"{ip_of(len(cluster.processes))}:7946"
        fourth = cluster.start_application("account_load", "host", "none")
        cluster.wait(lambda: len(load.said("round ")) == 2)
        before, moving = ask(cluster, load, f"latency {name} {began - quiet} {began}", "p99 ")
        cluster.wait(lambda: fourth.said(f"taken {int(moving)}"))
        ended = fourth.said("taken ")[-1][0]
        during, _ = ask(cluster, load, f"latency {name} {began} {ended}", "p99 ")
        return {"seconds": ended - began, "moved": moving, "p99_before_us": before,
                "p99_during_us": during, "p99_ratio": during / before,
                "errors": int(load.said("round ")[-1][1].split()[2])}


def moving(effort: Effort) -> Figures:
    """Three hosts with 100,000 entities and no store become four, under load."""
    figures = {}
    for in_flight in (256,) if effort.short else (256, 16):
        runs = [move_once(effort.choose(100000, 2000), in_flight, effort.choose(4, 1) / 2)
                for _ in range(effort.choose(effort.rounds, 1))]
        progress(f"  {runs}")
        figures[f"{in_flight} in flight"] = summarize(runs)
    return figures


def fill_once(keys: int) -> Figures:
    with Cluster() as cluster:
        load = start(cluster, 1)
        ask(cluster, load, "fill 256")
        before = cluster.processes[0].private_kib()
        _, errors, seconds = ask(cluster, load, f"fill {keys}")
        return {"seconds": seconds, "errors": errors,
                "bytes_each": (cluster.processes[0].private_kib() - before) * 1024 / keys}


def population(effort: Effort) -> Figures:
    """The time to start 100,000 and 1,000,000 entities with state on one host, and their memory."""
    runs = []
    for _ in range(effort.choose(effort.rounds, 1)):
        few, many = (fill_once(effort.choose(100000, 1000) * times) for times in (1, 10))
        runs.append({"few": few, "many": many, "time_ratio": many["seconds"] / few["seconds"],
                     "memory_ratio": 10 * many["bytes_each"] / few["bytes_each"]})
        progress(f"  {runs[-1]}")
    return summarize(runs)
