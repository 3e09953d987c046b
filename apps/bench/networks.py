"""Crashes and vanished hosts on separate network namespaces, beside the last release."""
import random
import time
from dataclasses import dataclass

from bridge import Bridge
from figures import Effort, Figures, progress, summarize
from processes import BIN, Cluster
from systems import LastRelease, Member


@dataclass
class Setting:
    hosts: int
    members_a_host: int
    faulty_hosts: int
    vanish: bool
    delay: float = 0
    # Packets wait for ARP only once the kernel has given up on a neighbour, or forgotten it.
    forgets_neighbours: bool = False


SETTINGS = {
    "5 of 30 crash, one a host": Setting(30, 1, 5, False),
    "5 of 30 crash, all on one of 6 hosts": Setting(6, 5, 1, False),
    "5 of 30 crash, with 40 ms of delay": Setting(30, 1, 5, False, 0.04),
    "5 of 30 hosts vanish": Setting(30, 1, 5, True),
    "1 of 6 hosts vanishes, with its 5": Setting(6, 5, 1, True),
    "5 of 30 hosts vanish, with 40 ms of delay": Setting(30, 1, 5, True, 0.04),
    "67 of 150 hosts vanish": Setting(150, 1, 67, True, forgets_neighbours=True)}


def start_member(cluster: Cluster, bridge: Bridge, program: str, host: int, port: int) -> Member:
    seeds = [] if (host, port) == (0, 7946) else ["--join", bridge.ip_of(0)]
    return cluster.adopt(Member([
        *bridge.on(host), program, "agent", "--http", "off", "--events", "summary", "--log-level",
        "error", "--insecure", "--bind", f"{bridge.ip_of(host)}:{port}", *seeds]))


def measure(program: str, setting: Setting, effort: Effort) -> Figures:
    with Cluster() as cluster, Bridge(cluster, setting.hosts, setting.delay) as bridge:
        members = [(host, start_member(cluster, bridge, program, host, 7946 + port))
                   for host in range(setting.hosts) for port in range(setting.members_a_host)]
        cluster.wait(lambda: all(each.size == len(members) for _, each in members))
        cluster.idle(effort.choose(3, 1) + random.random())
        faulty = random.sample(range(1, setting.hosts), setting.faulty_hosts)
        healthy = [each for host, each in members if host not in faulty]
        began = time.monotonic()
        if setting.vanish:
            bridge.unplug(faulty)
        for host, each in members:
            if host in faulty:
                each.kill()
        if setting.forgets_neighbours:
            bridge.forget_neighbours()
        done = cluster.holds_within(lambda: all(x.size == len(healthy) for x in healthy), 60)
        cluster.idle(effort.choose(1, 0))
        seen = [[entry for entry in each.sizes if entry[0] >= began] for each in healthy]
        return {"seconds": max(each[-1][0] for each in seen) - began if done else 60,
                "finished": done, "notifications": max(map(len, seen)),
                "healthy_lost": max([0, *(len(healthy) - size for x in seen for _, size in x)]),
                "full_send_buffers": sum(map(bridge.full_send_buffers, range(setting.hosts)))}


def networks(effort: Effort) -> Figures:
    """Real processes on hosts of their own over a bridge, beside the last release."""
    programs = {"rapid": str(BIN / "rapid")}
    if not effort.short:
        programs["last-release"] = LastRelease().program
    settings = {"short": Setting(4, 2, 1, False)} if effort.short else SETTINGS
    figures: Figures = {}
    for name, setting in settings.items():
        figures[name] = summarize([
            {system: measure(program, setting, effort) for system, program in programs.items()}
            for _ in range(effort.choose(effort.rounds, 1))])
        progress(f"  {name}: " + ", ".join(
            f"{system} {each['seconds']['median']} s" for system, each in figures[name].items()))
    return figures
