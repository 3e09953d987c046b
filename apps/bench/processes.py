"""Real processes on numbered loopback addresses, in a network namespace of the program's own."""
import os
import resource
import selectors
import signal
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

BIN = Path(os.environ.get("RAPID_BIN_DIR", Path(__file__).resolve().parents[2] / "build" / "bin"))
INSIDE = "IN_OWN_NAMESPACE"
UNSHARE = ["unshare", "--net", *([] if os.geteuid() == 0 else ["--map-root-user"])]


def enter_namespace() -> None:
    """Runs this program again, in a namespace that has loopback only."""
    if INSIDE not in os.environ:
        os.execvpe("unshare", [*UNSHARE, sys.executable, "-B", *sys.argv],
                   {**os.environ, INSIDE: "1", "PATH": os.environ["PATH"] + ":/usr/sbin"})
    subprocess.run(["ip", "link", "set", "lo", "up", "mtu", "1500"], check=True)
    most = min(resource.getrlimit(resource.RLIMIT_NOFILE)[1], 16384)
    resource.setrlimit(resource.RLIMIT_NOFILE, (most, most))
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))


def ip_of(host: int) -> str:
    return f"127.1.{host // 250}.{host % 250 + 1}"


def firewall(*rules: str, table: str = "inet", hook: str = "input") -> None:
    """Replaces all rules."""
    assert INSIDE in os.environ
    chain = "\n".join([f"type filter hook {hook} priority 0;", *rules])
    subprocess.run(["nft", "-f", "-"], check=True, text=True,
                   input=f"flush ruleset\ntable {table} faults {{\nchain in {{\n{chain}\n}}\n}}\n")


class Process:
    """A child, and the lines that it has printed, each with the time at which it was read."""

    def __init__(self, command: list[str], variables: dict[str, str] | None = None) -> None:
        """A program is looked for among ours first."""
        program = BIN / command[0] if (BIN / command[0]).exists() else command[0]
        self.child = subprocess.Popen(["nice", str(program), *command[1:]],
                                      env={**os.environ, **(variables or {})},
                                      stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                                      stderr=subprocess.STDOUT, start_new_session=True)
        self.lines: list[tuple[float, str]] = []
        self.partial = b""

    def take(self, data: bytes) -> None:
        *whole, self.partial = (self.partial + data).split(b"\n")
        for line in whole:
            self.take_line(time.monotonic(), line.decode(errors="replace"))

    def take_line(self, at: float, line: str) -> None:
        self.lines.append((at, line))

    def said(self, part: str, since: float = 0) -> list[tuple[float, str]]:
        return [(at, line) for at, line in self.lines if at >= since and part in line]

    def write_input(self, text: str) -> None:
        assert self.child.stdin
        self.child.stdin.write(text.encode())
        self.child.stdin.flush()

    def close_input(self) -> None:
        assert self.child.stdin
        self.child.stdin.close()

    def kill(self) -> None:
        """With its own children."""
        if self.child.poll() is None:
            os.killpg(self.child.pid, signal.SIGKILL)

    def cpu_seconds(self) -> float:
        threads = Path(f"/proc/{self.child.pid}/task").iterdir()
        return sum(int((each / "schedstat").read_text().split()[0]) for each in threads) / 1e9

    def private_kib(self) -> int:
        status = Path(f"/proc/{self.child.pid}/status").read_text()
        return int(status.partition("RssAnon:")[2].split()[0])


Kind = TypeVar("Kind", bound=Process)


class Cluster:
    """Processes that all end with the `with` block."""

    def __init__(self) -> None:
        self.processes: list[Process] = []
        self.selector = selectors.DefaultSelector()

    def __enter__(self) -> "Cluster":
        return self

    def __exit__(self, *_: object) -> None:
        for each in self.processes:
            each.kill()
        for each in self.processes:
            with each.child:  # Closes its pipes, and waits.
                pass
        self.selector.close()
        firewall()

    def adopt(self, process: Kind) -> Kind:
        assert process.child.stdout
        self.selector.register(process.child.stdout, selectors.EVENT_READ, process)
        self.processes.append(process)
        return process

    def forget(self, ended: Process) -> None:
        assert ended.child.stdout
        if ended.child.stdout in self.selector.get_map():
            self.selector.unregister(ended.child.stdout)
        with ended.child:
            self.processes.remove(ended)

    def start(self, *command: str) -> Process:
        return self.adopt(Process(list(command)))

    def start_application(self, *command: str) -> Process:
        """Starts a program that takes CAF's flags on the next address, and waits until it is in."""
        process = self.start(*command, f"--rapid.bind={ip_of(len(self.processes))}:7946",
                             f"--rapid.seeds={ip_of(0)}:7946")
        self.wait(lambda: bool(process.said(" has ")))
        return process

    def read(self, patience: float = 0.05) -> None:
        for key, _ in self.selector.select(patience):
            if data := os.read(key.fd, 1 << 16):
                key.data.take(data)
            else:
                self.selector.unregister(key.fileobj)

    def holds_within(self, done: Callable[[], object], limit: float) -> bool:
        end = time.monotonic() + limit
        while not done():
            if time.monotonic() > end:
                return False
            self.read()
        return True

    def idle(self, seconds: float) -> None:
        self.holds_within(lambda: False, seconds)

    def wait(self, done: Callable[[], object], limit: float = 60) -> None:
        if not self.holds_within(done, limit):
            last = [each.lines[-1][1][:300] for each in self.processes[:5] if each.lines]
            raise TimeoutError(f"nothing came of it in {limit} s; the last lines: {last}")
