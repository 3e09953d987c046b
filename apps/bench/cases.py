"""The benchmarks. Each returns its figures."""
import json
import os
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable

from processes import BIN, Cluster, Process, firewall, ip_of

Figures = dict[str, object]


def spread(samples: list[float]) -> dict[str, float]:
    return {"median": round(statistics.median(samples), 3), "least": round(min(samples), 3),
            "most": round(max(samples), 3)}


def encryption() -> Figures:
    """Idle CPU of two clusters of 30 that run side by side, one of them with a key."""
    size, window = 30, 6
    with Cluster() as cluster, tempfile.NamedTemporaryFile() as key:
        flags_from: dict[int, list[str]] = {0: [], size: ["--key-file", key.name]}
        subprocess.run([BIN / "rapid", "keygen"], stdout=key, check=True)
        sides = [[cluster.start("rapid", "agent", "--http", "off", "--events", "summary", *flags,
                                "--bind", ip_of(first + i), "--join", ip_of(first))
                  for i in range(size)]
                 for first, flags in flags_from.items()]
        cluster.wait(lambda: all(each.said(f'"size":{size}') for each in cluster.processes))
        cluster.idle(3)
        rounds = []
        for _ in range(5):
            before = [sum(each.cpu_seconds() for each in side) for side in sides]
            cluster.idle(window)
            rounds.append([(sum(each.cpu_seconds() for each in side) - was) * 1e3 / size / window
                           for side, was in zip(sides, before)])
    return {"plain_ms_a_second": spread([plain for plain, _ in rounds]),
            "keyed_ms_a_second": spread([keyed for _, keyed in rounds]),
            "ratio": spread([keyed / plain for plain, keyed in rounds])}


def routing() -> Figures:
    """One request after another from an actor, plain and through a router."""
    with Cluster() as cluster:
        cluster.start_application("routing_cost", "server")
        client = cluster.start_application("routing_cost", "client")
        cluster.wait(lambda: client.child.poll() is not None, 300)
        rounds = [[float(word) for word in line.split()[1:]] for _, line in client.said("round ")]
    return {"plain_us": spread([plain for plain, _ in rounds]),
            "routed_us": spread([routed for _, routed in rounds]),
            "ratio": spread([routed / plain for plain, routed in rounds])}


def start_platform(cluster: Cluster, sequencers: int, *flags: str) -> list[Process]:
    """Returns the data servers. The client comes last."""
    for _ in range(sequencers):
        cluster.start_application("transactions", "--role=sequencer", *flags)
    servers = [cluster.start_application("transactions", "--role=data", "--verbose", *flags)
               for _ in range(3)]
    cluster.start_application("transactions", "--role=client", *flags)
    cluster.wait(lambda: all(each.said("accepted") for each in servers))
    return servers


def failover() -> Figures:
    """From the end of the singleton's host until a write under its successor's serial number."""
    seconds: dict[str, list[float]] = {"killed": [], "left": []}
    with Cluster() as cluster:
        servers = start_platform(cluster, 11)
        for host, successor in zip(cluster.processes[:10], cluster.processes[1:]):
            cluster.idle(2.3)
            kind = "killed" if len(seconds["killed"]) == len(seconds["left"]) else "left"
            began = time.monotonic()
            if kind == "killed":
                host.child.kill()
            else:
                host.close_input()
            cluster.wait(lambda: bool(successor.said("sequencer starts", began)))
            first = int(successor.said("sequencer starts", began)[0][1].split()[-1])

            def writes() -> list[float]:
                return [at for each in servers for at, line in each.said("accepted", began)
                        if int(line.split()[-1]) >= first]
            cluster.wait(lambda: bool(writes()))
            seconds[kind].append(min(writes()) - began)
    return {kind + "_seconds": spread(samples) for kind, samples in seconds.items()}


def blackhole() -> Figures:
    """Throughput with all packets dropped between the singleton's host and one data server."""
    figures: Figures = {}
    detectors: dict[str, list[str]] = {"rapid": [], "all_to_all": ["--all-to-all"]}
    for name, flags in detectors.items():
        with Cluster() as cluster:
            servers = start_platform(cluster, 2, *flags)
            rates = []
            for seconds in (10, 30):
                began = time.monotonic()
                cluster.idle(seconds)
                rates.append(sum(len(each.said("accepted", began)) for each in servers) / seconds)
                firewall(*(f"ip saddr {ip_of(x)} ip daddr {ip_of(2 - x)} drop" for x in (0, 2)))
            figures[name] = {
                "writes_a_second": [round(rate) for rate in rates],
                "kept": round(rates[1] / rates[0], 2),
                "failovers": sum(len(each.said("sequencer starts", began))
                                 for each in cluster.processes)}
    return figures


def scale() -> Figures:
    """What it takes to simulate 10,000 members. The crash includes a bootstrap."""
    figures: Figures = {}
    for scenario in (["bootstrap"], ["crash", "--faulty", "100"]):
        began = time.monotonic()
        with subprocess.Popen([str(BIN / "rapid-sim"), "run", *scenario, "--nodes", "10000",
                               "--json"], stdout=subprocess.PIPE) as child:
            assert child.stdout
            report = json.load(child.stdout)
            usage = os.wait4(child.pid, 0)[2]
        figures[scenario[0]] = {"wall_seconds": round(time.monotonic() - began),
                                "cpu_seconds": round(usage.ru_utime + usage.ru_stime),
                                "peak_mib": usage.ru_maxrss // 1024, "simulated": report}
    return figures


CASES: dict[str, Callable[[], Figures]] = {
    case.__name__: case for case in (encryption, routing, failover, blackhole, scale)}
