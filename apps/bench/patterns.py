"""What the patterns cost, and how they bear faults."""
import json
import subprocess
import time
from pathlib import Path

from figures import Effort, Figures, spread
from processes import Cluster, Process, firewall, ip_of
from systems import LastRelease


def start_platform(cluster: Cluster, sequencers: int, *flags: str,
                   program: str = "transactions") -> list[Process]:
    """Returns the data servers. The client comes last."""
    for _ in range(sequencers):
        cluster.start_application(program, "--role=sequencer", *flags)
    servers = [cluster.start_application(program, "--role=data", "--verbose", *flags)
               for _ in range(3)]
    cluster.start_application(program, "--role=client", *flags)
    cluster.wait(lambda: all(each.said("accepted") for each in servers))
    return servers


def time_failovers(program: str, effort: Effort) -> Figures:
    seconds: dict[str, list[float]] = {"killed": [], "left": []}
    with Cluster() as cluster:
        rounds = effort.choose(10, 2)
        servers = start_platform(cluster, rounds + 1, program=program)
        for host, successor in zip(cluster.processes[:rounds], cluster.processes[1:]):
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


def failover(effort: Effort) -> Figures:
    """From the end of the singleton's host until a write under its successor, beside 0.1.0."""
    figures = {"rapid": time_failovers("transactions", effort)}
    if not effort.short:
        old = Path(LastRelease().program).with_name("transactions")
        figures["last-release"] = time_failovers(str(old), effort)
    return figures


def bytes_sent_by(hosts: range, cluster: Cluster, seconds: int) -> list[float]:
    """A second, with IP headers."""
    firewall(*(f"ip saddr {ip_of(host)} counter" for host in hosts))
    cluster.idle(seconds)
    listed = json.loads(subprocess.run(["nft", "-j", "list", "ruleset"], check=True,
                                       capture_output=True).stdout)["nftables"]
    return [each["rule"]["expr"][-1]["counter"]["bytes"] / seconds
            for each in listed if "rule" in each]


def idle_patterns(effort: Effort) -> Figures:
    """What idle members send that all host entities, by the size of the cluster."""
    figures: Figures = {}
    with Cluster() as cluster:
        for size in [3] if effort.short else [6, 12, 24, 48]:
            while len(cluster.processes) < size:
                cluster.start_application("entity_load", "host")
            cluster.idle(effort.choose(3, 1))
            grantor, *others = bytes_sent_by(range(size), cluster, effort.choose(10, 1))
            figures[str(size)] = {"oldest": round(grantor), "others": spread(others)}
    return figures


def blackhole(effort: Effort) -> Figures:
    """Throughput with all packets dropped between the singleton's host and one data server."""
    figures: Figures = {}
    detectors: dict[str, list[str]] = {"rapid": [], "all_to_all": ["--all-to-all"]}
    for name, flags in detectors.items():
        with Cluster() as cluster:
            servers = start_platform(cluster, 2, *flags)
            rates = []
            for seconds in (effort.choose(10, 1), effort.choose(30, 1)):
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
