"""The paper's experiments on real processes, beside the peers."""
import random
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from figures import Effort, Figures, progress, summarize
from processes import Cluster, firewall, ip_of
from systems import (LastRelease, Member, Memberlist, MemberlistWithKey, Rapid, RapidEnsemble,
                     RapidSteady, RapidWithKey, System, ZooKeeper)

PATIENCE = 120  # A case that takes longer is given this time, and marked.


def loopback_totals() -> tuple[int, int]:
    """Bytes with their IP headers, and packets."""
    fields = Path("/proc/net/dev").read_text().partition("lo:")[2].split()
    return int(fields[0]), int(fields[1])


def core_ticks() -> tuple[int, int]:
    """Busy, and in all."""
    ticks = [int(word) for word in Path("/proc/stat").read_text().split()[1:9]]
    return sum(ticks) - ticks[3] - ticks[4], sum(ticks)


def socket_kib() -> float:
    """What the kernel's slab caches hold for all sockets. 0 if we may not look."""
    caches = ("TCP", "UDP", "sock_inode_cache", "eventpoll_epi")
    try:
        rows = [line.split() for line in Path("/proc/slabinfo").read_text().splitlines()]
    except OSError:
        return 0
    return sum(int(row[1]) * int(row[3]) for row in rows if row[0] in caches) / 1024


class Trial:
    """One cluster, which goes through the cases and is made whole again after each."""

    def __init__(self, system: System, cluster: Cluster, folder: Path, size: int,
                 effort: Effort) -> None:
        self.system, self.cluster, self.size, self.effort = system, cluster, size, effort
        self.socket_kib_before = socket_kib()
        self.servers = system.start_servers(cluster, folder)
        self.members: dict[int, Member] = {}
        self.next_host = 0

    def add(self, count: int) -> None:
        for host in range(self.next_host, self.next_host + count):
            self.members[host] = self.cluster.adopt(Member(self.system.command(host, host == 0)))
            self.cluster.read(0)
        self.next_host += count

    def remove(self, count: int) -> dict[int, Member]:
        """From the healthy, that is. The seed stays."""
        return {host: self.members.pop(host) for host in random.sample([*self.members][1:], count)}

    def agrees(self) -> bool:
        return all(each.size == len(self.members) for each in self.members.values())

    def timed(self, act: Callable[[], object], patience: float = PATIENCE) -> Figures:
        """From `act` until the last healthy member has the right size."""
        stayers = dict(self.members)
        cpu = sum(each.cpu_seconds() for each in stayers.values())
        began, ticks, traffic = time.monotonic(), core_ticks(), loopback_totals()
        act()
        acting = time.monotonic() - began
        done = self.cluster.holds_within(self.agrees, patience)
        busy, total = (now - was for now, was in zip(core_ticks(), ticks))
        sent, packets = (now - was for now, was in zip(loopback_totals(), traffic))
        self.cluster.idle(0.2)  # The work of a view change goes on for a moment.
        cpu = sum(each.cpu_seconds() for each in stayers.values()) - cpu
        seen = [[entry for entry in each.sizes if entry[0] >= began]
                for each in self.members.values()]
        return {"seconds": max(each[-1][0] for each in seen) - began if done else patience,
                "seconds_to_act": acting, "finished": done,
                "notifications": max(map(len, seen)),
                "sizes": len({size for each in seen for _, size in each}),
                "udp_payload_bytes": (sent - 28 * packets) / self.size,
                "cpu_ms_a_member": cpu * 1e3 / len(stayers),
                "packets": packets / self.size,
                "cores_busy": busy / max(total, 1)}

    def fault(self, act: Callable[[dict[int, Member]], object], watch: float,
              most: int = 10) -> Figures:
        """Goes on watching for further notifications, until `watch` seconds after the fault."""
        faulty = self.remove(max(1, min(most, self.size // 10)))
        began = time.monotonic()
        figures = self.timed(lambda: act(faulty), max(watch, self.effort.choose(30, 0)))
        self.cluster.idle(max(began + watch - time.monotonic(), self.effort.choose(2, 0)))
        lists = [names for at, names in self.members[0].lists() if at >= began]
        healthy = set(map(ip_of, self.members))
        figures["notifications"] = max(sum(at >= began for at, _ in each.sizes)
                                       for each in self.members.values())
        figures["healthy_lost"] = len({name for names in lists for name in healthy - names})
        figures["stayed_out"] = self.agrees()
        for each in faulty.values():
            each.kill()
        firewall()
        return figures

    def restore(self) -> None:
        self.cluster.wait(self.agrees, PATIENCE)
        self.add(self.size - len(self.members))
        self.cluster.wait(self.agrees, 2 * PATIENCE)
        self.cluster.idle(self.effort.choose(2, 0) + random.random())

    def bootstrap(self) -> Figures:
        self.add(1)
        self.cluster.wait(self.agrees)
        return self.timed(lambda: self.add(self.size - 1))

    def idle(self) -> Figures:
        # A large bootstrap makes tries late, and such edges are probed steadily for ten intervals.
        self.cluster.idle(self.effort.choose(3 if self.size <= 100 else 15, 0))
        everybody = [*self.members.values(), *self.servers]
        cpu, traffic = [each.cpu_seconds() for each in everybody], loopback_totals()
        began = time.monotonic()
        self.cluster.idle(self.effort.choose(10, 1))
        member_seconds = (time.monotonic() - began) * self.size
        sent, packets = (now - was for now, was in zip(loopback_totals(), traffic))
        used = [(each.cpu_seconds() - was) * 1e3 for each, was in zip(everybody, cpu)]
        memory = [each.private_kib() / 1024 for each in everybody]
        return {"cpu_ms_a_second": sum(used[:self.size]) / member_seconds,
                "servers_cpu_ms_a_second": sum(used[self.size:]) * self.size / member_seconds,
                "private_mib": sum(memory[:self.size]) / self.size,
                "servers_private_mib": sum(memory[self.size:]),
                "socket_kib": (socket_kib() - self.socket_kib_before) / self.size,
                "bytes_a_second": sent / member_seconds,
                "udp_payload_bytes": (sent - 28 * packets) / member_seconds}

    def leave(self) -> Figures:
        return self.timed(next(iter(self.remove(1).values())).child.terminate)

    def join(self) -> Figures:
        self.cluster.wait(self.agrees, PATIENCE)
        self.cluster.idle(self.effort.choose(3, 0))
        return self.timed(lambda: self.add(1))

    def crash(self) -> Figures:
        return self.fault(lambda faulty: list(map(Member.kill, faulty.values())), 1)

    def crash_of_one(self) -> Figures:
        return self.fault(lambda faulty: list(map(Member.kill, faulty.values())), 1, 1)

    def crash_without_icmp(self) -> Figures:
        firewall("meta l4proto icmp drop")
        return self.crash()

    def deafness(self) -> Figures:
        return self.fault(lambda faulty: firewall(self.system.sent_to([*faulty]) + " drop"), 1)

    def silence(self) -> Figures:
        return self.fault(lambda faulty: firewall(self.system.sent_by([*faulty]) + " drop",
                                                  self.system.sent_to([*faulty]) + " drop"), 1)

    def loss(self) -> Figures:
        chance = " numgen random mod 100 < 80 drop"
        return self.fault(lambda faulty: firewall(self.system.sent_by([*faulty]) + chance),
                          self.effort.choose(30, 1))


Case = Callable[[Trial], Figures]


def run_trial(system: System, size: int, cases: list[Case], effort: Effort) -> Figures:
    with tempfile.TemporaryDirectory() as folder, Cluster() as cluster:
        trial = Trial(system, cluster, Path(folder), size, effort)
        figures = {"bootstrap": trial.bootstrap()}
        for case in cases:
            if case is not Trial.join:
                trial.restore()
            figures[case.__name__] = case(trial)
    progress(f"  {system.name} at {size}: " + ", ".join(
        f"{name} {each['seconds']:.2f} s" for name, each in figures.items() if "seconds" in each))
    return figures


def repeat(plans: list[tuple[System, list[Case]]], size: int, effort: Effort) -> Figures:
    """In turns, so that a slow spell of the machine falls on all."""
    rounds = [{system.name: run_trial(system, size, cases, effort) for system, cases in plans}
              for _ in range(effort.choose(effort.rounds, 1))]
    return {"members": size, **summarize(rounds)}


def peers(effort: Effort) -> Figures:
    """100 real processes, beside memberlist, ZooKeeper and the last release."""
    changes: list[Case] = [Trial.idle, Trial.leave, Trial.join]
    faults: list[Case] = [Trial.crash, Trial.silence, Trial.loss]
    more: list[Case] = [Trial.crash_of_one, Trial.crash_without_icmp, Trial.deafness]
    plans: list[tuple[System, list[Case]]] = [
        (RapidEnsemble(), [Trial.crash]), (RapidWithKey(), [Trial.idle]),
        (MemberlistWithKey(), [Trial.idle])]
    if effort.short:
        plans += [(Rapid(), changes + faults), (Memberlist(), changes), (ZooKeeper(), changes)]
    else:
        plans += [(Rapid(), changes + faults + more), (RapidSteady(), [Trial.idle, *faults]),
                  (LastRelease(), changes + faults), (Memberlist(), changes + faults + more),
                  (ZooKeeper(), [*changes, *faults, Trial.deafness])]
    return repeat(plans, effort.choose(100, 5), effort)


def starts(effort: Effort) -> Figures:
    """The bootstrap of `peers` by itself, for many rounds: it varies the most."""
    others = [] if effort.short else [LastRelease(), Memberlist(), ZooKeeper()]
    return repeat([(each, []) for each in (Rapid(), *others)], effort.choose(100, 5), effort)


def alone(effort: Effort) -> Figures:
    """300 real processes of ours."""
    cases: list[Case] = [Trial.idle, Trial.crash, Trial.silence]
    return repeat([(Rapid(), cases[:effort.choose(3, 2)])], effort.choose(300, 12), effort)
