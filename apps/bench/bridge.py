"""Hosts that are network namespaces of their own, on one bridge."""
import collections
import fcntl
import os
import select
import struct
import subprocess
import threading
import time
from pathlib import Path

from processes import INSIDE, Cluster

TUNSETIFF, TAP_WITH_BARE_FRAMES = 0x400454CA, 0x1002


def configure(*commands: str, prefix: tuple[str, ...] = ()) -> None:
    assert INSIDE in os.environ
    subprocess.run([*prefix, "ip", "-batch", "-"], input="\n".join(commands), text=True, check=True)


class DelayLines:
    """Pairs of taps that pass frames on late. Not every kernel has netem."""

    def __init__(self, seconds: float) -> None:
        self.seconds = seconds
        self.other_end: dict[int, int] = {}
        self.has_ended = False
        self.thread = threading.Thread(target=self.carry)

    def add(self, *names: str) -> None:
        one, other = (os.open("/dev/net/tun", os.O_RDWR) for _ in names)
        for tap, name in zip((one, other), names):
            fcntl.ioctl(tap, TUNSETIFF, struct.pack("16sH22x", name.encode(), TAP_WITH_BARE_FRAMES))
        self.other_end.update({one: other, other: one})

    def carry(self) -> None:
        waiting: collections.deque[tuple[float, int, bytes]] = collections.deque()
        while not self.has_ended:
            patience = max(waiting[0][0] - time.monotonic(), 0) if waiting else 0.1
            for tap in select.select(list(self.other_end), [], [], patience)[0]:
                waiting.append((time.monotonic() + self.seconds, tap, os.read(tap, 2048)))
            while waiting and waiting[0][0] <= time.monotonic():
                _, tap, frame = waiting.popleft()
                os.write(self.other_end[tap], frame)

    def close(self) -> None:
        self.has_ended = True
        if self.thread.is_alive():
            self.thread.join()
        for tap in self.other_end:
            os.close(tap)


class Bridge:
    """The kernel's ARP and its limits on ICMP apply between these hosts, unlike on loopback."""

    def __init__(self, cluster: Cluster, hosts: int, delay: float) -> None:
        """`delay` is in seconds, from one host to another."""
        self.lines = DelayLines(delay / 2)
        self.holders = [cluster.start("unshare", "--net", "sh", "-c", "echo in; exec cat")
                        for _ in range(hosts)]
        cluster.wait(lambda: all(each.said("in") for each in self.holders))
        configure("link add name bridge0 up type bridge")
        for host, holder in enumerate(self.holders):
            if delay > 0:
                self.lines.add(f"port{host}", "nic")
            else:
                configure(f"link add name port{host} type veth peer name nic")
            configure(f"link set port{host} master bridge0 addrgenmode none",
                      f"link set port{host} up", f"link set nic netns {holder.child.pid}")
            configure("link set lo up", "link set nic addrgenmode none", "link set nic up",
                      f"address add {self.ip_of(host)}/16 dev nic", prefix=self.on(host))
        if delay > 0:
            self.lines.thread.start()

    def __enter__(self) -> "Bridge":
        return self

    def __exit__(self, *_: object) -> None:
        ports = [] if self.lines.other_end else range(len(self.holders))
        self.lines.close()
        configure(*(f"link set port{host} group 1" for host in ports),
                  "link set bridge0 group 1", "link delete group 1")

    @staticmethod
    def ip_of(host: int) -> str:
        return f"10.7.{host // 250}.{host % 250 + 1}"

    def on(self, host: int) -> tuple[str, ...]:
        """Goes before a command that is to run there."""
        return "nsenter", "--net", "--target", str(self.holders[host].child.pid)

    def unplug(self, hosts: list[int]) -> None:
        configure(*(f"link set port{host} nomaster" for host in hosts))

    def forget_neighbours(self) -> None:
        """`ip` gives up if an entry goes by itself meanwhile. It is then asked again."""
        for host in range(len(self.holders)):
            flush = [*self.on(host), "ip", "neighbour", "flush", "dev", "nic"]
            if all(subprocess.run(flush, capture_output=True).returncode for _ in range(10)):
                raise RuntimeError(f"cannot flush the neighbours of host {host}")

    def full_send_buffers(self, host: int) -> int:
        """How often the host's kernel has refused a datagram for that cause."""
        lines = Path(f"/proc/{self.holders[host].child.pid}/net/snmp").read_text().splitlines()
        names, values = (line.split() for line in lines if line.startswith("Udp:"))
        return int(values[names.index("SndbufErrors")])
