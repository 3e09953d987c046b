"""The membership systems that are compared, behind one interface."""
import base64
import json
import os
import socket
import subprocess
from pathlib import Path

from processes import BIN, Cluster, Process, ip_of

SERVER_HOSTS = (400, 401, 402)


class Member(Process):
    """A process that prints a line of JSON, with the size, for each notification."""

    def __init__(self, command: list[str]) -> None:
        super().__init__(command)
        self.sizes: list[tuple[float, int]] = []
        self.size = 0

    def take_line(self, at: float, line: str) -> None:
        super().take_line(at, line)
        if line.startswith("{") and '"size":' in line:
            self.size = int(line.partition('"size":')[2].split(",")[0].rstrip("}"))
            self.sizes.append((at, self.size))

    def lists(self) -> list[tuple[float, set[str]]]:
        """The IP addresses in its view after each notification. Kept out of what is timed."""
        result: list[tuple[float, set[str]]] = []
        current: set[str] = set()
        for at, line in self.said('"size":'):
            event = json.loads(line)
            lists = {name: {each["address"].split(":")[0] for each in event.get(name, [])}
                     for name in ("members", "joined", "removed")}
            current = lists["members"] or (current - lists["removed"]) | lists["joined"]
            result.append((at, current))
        return result


def address_set(hosts: list[int]) -> str:
    return "{ " + ", ".join(map(ip_of, hosts)) + " }"


class System:
    name = ""

    def start_servers(self, cluster: Cluster, folder: Path) -> list[Process]:
        return []

    def command(self, host: int, lists: bool) -> list[str]:
        """Host 0 is the seed. With `lists`, its output must tell who is in the view."""
        raise NotImplementedError

    def sent_by(self, hosts: list[int]) -> str:
        """An nftables match."""
        return f"ip saddr {address_set(hosts)}"

    def sent_to(self, hosts: list[int]) -> str:
        return f"ip daddr {address_set(hosts)}"


class Rapid(System):
    name = "rapid"

    def command(self, host: int, lists: bool) -> list[str]:
        return ["rapid", "agent", "--http", "off", "--events", "full" if lists else "summary",
                "--log-level", "error", "--bind", ip_of(host), *self.way_in(host)]

    def way_in(self, host: int) -> list[str]:
        return ["--join", ip_of(0)] if host > 0 else []


class RapidSteady(Rapid):
    name = "rapid-steady"

    def way_in(self, host: int) -> list[str]:
        return [*super().way_in(host), "--probing", "steady"]


class RapidWithKey(Rapid):
    name = "rapid-with-key"

    def start_servers(self, cluster: Cluster, folder: Path) -> list[Process]:
        self.key_file = folder / "key"
        self.key_file.touch(0o600)
        self.key_file.write_bytes(base64.b64encode(os.urandom(32)))
        return []

    def way_in(self, host: int) -> list[str]:
        return [*super().way_in(host), "--key-file", str(self.key_file)]


class LastRelease(Rapid):
    name = "last-release"

    def __init__(self) -> None:
        folder = BIN.parent / "last_release"
        script = Path(__file__).resolve().parents[2] / "scripts" / "build-last-release"
        subprocess.run([script, folder], check=True)
        self.program = str(folder / "build" / "bin" / "rapid")

    def command(self, host: int, lists: bool) -> list[str]:
        return [self.program, *super().command(host, lists)[1:]]


class RapidEnsemble(Rapid):
    name = "rapid-ensemble"
    peers = ",".join(map(ip_of, SERVER_HOSTS))

    def start_servers(self, cluster: Cluster, folder: Path) -> list[Process]:
        servers = [cluster.start("rapid", "ensemble", "--http", "off", "--events", "summary",
                                 "--bind", ip_of(host), "--peers", self.peers,
                                 "--state-dir", str(folder / str(host))) for host in SERVER_HOSTS]
        cluster.wait(lambda: all(each.said('"size":0') for each in servers))
        return servers

    def way_in(self, host: int) -> list[str]:
        return ["--ensemble", self.peers]


class Memberlist(System):
    name = "memberlist"

    def command(self, host: int, lists: bool) -> list[str]:
        return ["memberlist_member", ip_of(host), *([ip_of(0)] if host > 0 else [])]


class MemberlistWithKey(Memberlist):
    name = "memberlist-with-key"

    def __init__(self) -> None:
        self.key = os.urandom(16).hex()

    def command(self, host: int, lists: bool) -> list[str]:
        program, *rest = super().command(host, lists)
        return [program, "-key", self.key, *rest]


class ZooKeeper(System):
    """The C client cannot choose its source address, so each dials the servers at its own."""
    name = "zookeeper"
    ports = (2181, 2182, 2183)
    # The client has no default. This is the shortest that servers at Debian's settings grant.
    session_ms = 4000

    def start_servers(self, cluster: Cluster, folder: Path) -> list[Process]:
        peers = [f"server.{port % 10}=127.0.0.1:{port + 700}:{port + 1700}" for port in self.ports]
        servers = []
        for port in self.ports:
            home = folder / str(port)
            home.mkdir()
            (home / "myid").write_text(str(port % 10))
            (home / "zoo.cfg").write_text("\n".join([
                "tickTime=2000", "initLimit=10", "syncLimit=5", f"dataDir={home}",
                f"clientPort={port}", "maxClientCnxns=0", "admin.enableServer=false", *peers]))
            servers.append(cluster.start("java", "-cp", "/usr/share/java/zookeeper.jar",
                                         "org.apache.zookeeper.server.quorum.QuorumPeerMain",
                                         str(home / "zoo.cfg")))
        cluster.wait(lambda: all(map(self.serves, self.ports)))
        return servers

    @staticmethod
    def serves(port: int) -> bool:
        try:
            with socket.create_connection(("127.0.0.1", port), 1) as link:
                link.sendall(b"srvr")
                return b"Mode:" in link.makefile("rb").read()
        except OSError:
            return False

    def command(self, host: int, lists: bool) -> list[str]:
        servers = ",".join(f"{ip_of(host)}:{port}" for port in self.ports)
        return ["zookeeper_member", servers, ip_of(host), str(self.session_ms)]

    def sent_by(self, hosts: list[int]) -> str:
        return f"ip daddr {address_set(hosts)} tcp dport 2181-2183"

    def sent_to(self, hosts: list[int]) -> str:
        return f"ip saddr {address_set(hosts)} tcp sport 2181-2183"
