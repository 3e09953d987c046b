"""What the patterns cost, and how they bear faults."""
import time

from figures import Effort, Figures, spread
from processes import Cluster, Process, firewall, ip_of


def routing(_: Effort) -> Figures:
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


def failover(effort: Effort) -> Figures:
    """From the end of the singleton's host until a write under its successor's serial number."""
    seconds: dict[str, list[float]] = {"killed": [], "left": []}
    with Cluster() as cluster:
        rounds = effort.choose(10, 2)
        servers = start_platform(cluster, rounds + 1)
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
