"""Real processes on numbered loopback addresses, in a network namespace of the benchmark's own."""
import os
import selectors
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

BIN = Path(__file__).resolve().parents[2] / "build" / "bin"
INSIDE = "RAPID_BENCH_IN_NAMESPACE"


def enter_namespace() -> None:
    """Runs this program again, in a namespace that has loopback only."""
    if INSIDE not in os.environ:
        user = [] if os.geteuid() == 0 else ["--map-root-user"]
        os.execvpe("unshare", ["unshare", "--net", *user, sys.executable, *sys.argv],
                   {**os.environ, INSIDE: "1", "PATH": os.environ["PATH"] + ":/usr/sbin"})
    subprocess.run(["ip", "link", "set", "lo", "up"], check=True)


def ip_of(host: int) -> str:
    return f"127.1.{host // 250}.{host % 250 + 1}"


def firewall(*rules: str) -> None:
    """Replaces all rules."""
    assert INSIDE in os.environ
    chain = "\n".join(["type filter hook input priority 0;", *rules])
    subprocess.run(["nft", "-f", "-"], check=True, text=True,
                   input=f"flush ruleset\ntable inet faults {{\nchain in {{\n{chain}\n}}\n}}\n")


class Process:
    """A child, and the lines that it has printed, each with the time at which it was read."""

    def __init__(self, command: list[str]) -> None:
        self.child = subprocess.Popen(["nice", str(BIN / command[0]), *command[1:]],
                                      stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                                      stderr=subprocess.STDOUT)
        self.lines: list[tuple[float, str]] = []
        self.partial = b""

    def take(self, data: bytes) -> None:
        *whole, self.partial = (self.partial + data).split(b"\n")
        self.lines += [(time.monotonic(), line.decode()) for line in whole]

    def said(self, part: str, since: float = 0) -> list[tuple[float, str]]:
        return [(at, line) for at, line in self.lines if at >= since and part in line]

    def close_input(self) -> None:
        assert self.child.stdin
        self.child.stdin.close()

    def cpu_seconds(self) -> float:
        threads = Path(f"/proc/{self.child.pid}/task").iterdir()
        return sum(int((each / "schedstat").read_text().split()[0]) for each in threads) / 1e9


class Cluster:
    """Processes that all end with the `with` block."""

    def __init__(self) -> None:
        self.processes: list[Process] = []
        self.selector = selectors.DefaultSelector()

    def __enter__(self) -> "Cluster":
        return self

    def __exit__(self, *_: object) -> None:
        for each in self.processes:
            each.child.kill()
            each.child.wait()
        firewall()

    def start(self, *command: str) -> Process:
        process = Process(list(command))
        assert process.child.stdout
        self.selector.register(process.child.stdout, selectors.EVENT_READ, process)
        self.processes.append(process)
        return process

    def start_application(self, *command: str) -> Process:
        """Starts a program that takes CAF's flags on the next address, and waits until it is in."""
        process = self.start(*command, f"--rapid.bind={ip_of(len(self.processes))}:7946",
                             f"--rapid.seeds={ip_of(0)}:7946")
        self.wait(lambda: bool(process.said(" has ")))
        return process

    def idle(self, seconds: float) -> None:
        end = time.monotonic() + seconds
        self.wait(lambda: time.monotonic() >= end, seconds + 60)

    def wait(self, done: Callable[[], bool], limit: float = 60) -> None:
        end = time.monotonic() + limit
        while not done():
            if time.monotonic() > end:
                last = [each.lines[-1][1] for each in self.processes[:5] if each.lines]
                raise TimeoutError(f"nothing came of it in {limit} s; the last lines: {last}")
            for key, _ in self.selector.select(0.05):
                if data := os.read(key.fd, 1 << 16):
                    key.data.take(data)
                else:
                    self.selector.unregister(key.fileobj)
