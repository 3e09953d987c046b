"""Real agents, each with HTTP on its own loopback address."""
import http.client
import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

from history import Agent, in_one_view, violations
from processes import BIN, Cluster, Process, ip_of
from systems import Member, address_set

ROOT = Path(__file__).resolve().parents[2]
# The last release is always built on CAF 0.17.
IS_ON_CAF_1 = (BIN.resolve().parent / "caf_version").read_text().startswith("1.")
PATIENCE = 120  # No test asserts a speed. This only ends one that would hang.
# Markup, a shell command, a terminal's escapes, a line break and a reversal of the text.
HOSTILE = "<img src=x onerror=alert(1)>\"'$(touch pwned);\x1b[2J\x9b\n\t\u202e\\é"


def has_sanitizer(*names):
    """Whether the agent is built with one of "asan", "tsan" and "ubsan" that is named."""
    libraries = subprocess.check_output(["ldd", BIN / "rapid"], text=True)
    return any(f"lib{name}.so" in libraries for name in names)


def joining(*hosts):
    return "--join", ",".join(map(ip_of, hosts))


def cutting_off(*hosts, only=""):
    """Firewall rules. They spare HTTP, so that a test can still ask."""
    return ["tcp sport 7380 accept", "tcp dport 7380 accept",
            *(f"ip {end} {address_set(hosts)} {only} drop" for end in ("saddr", "daddr"))]


class AgentTest(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.addCleanup(os.chdir, os.getcwd())
        os.chdir(self.folder)
        self.cluster = self.enterContext(Cluster())
        self.agents = {}
        self.launched = []

    def wait(self, done):
        self.cluster.wait(done, PATIENCE)

    def write(self, name, content):
        path = self.folder / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return str(path)

    def read(self, name):
        return (self.folder / name).read_text() if (self.folder / name).exists() else ""

    def start(self, host, *flags, program="rapid"):
        seeds = ["--join", ip_of(0)] if host else []
        agent = self.agents[host] = self.cluster.adopt(Member(
            [program, "agent", "--bind", ip_of(host), "--http", ip_of(host), *seeds, *flags]))
        self.wait(lambda: agent.said("listening as"))
        return agent

    def launch(self, host, *flags, program="rapid", prefix=()):
        """An agent with no seeds but those in `flags`, whose views are checked at the end."""
        if not self.launched:
            self.addCleanup(lambda: self.assertEqual(list(violations(self.launched)), []))
        path = program if os.path.isabs(program) else str(BIN / program)
        command = [*prefix, path, "agent", "--bind", ip_of(host), "--http", ip_of(host), *flags]
        agent = self.agents[host] = self.cluster.adopt(Agent(command, f"{ip_of(host)}:7946"))
        self.launched.append(agent)
        return agent

    def await_one_view(self, hosts):
        self.wait(lambda: in_one_view([self.agents[host] for host in hosts]))
        return self.agents[hosts[0]].views[-1]

    def kill(self, *hosts):
        for host in hosts:
            self.agents[host].kill()
        for host in hosts:
            self.await_exit(self.agents[host])

    def form(self, size, *flags):
        for host in range(size):
            if host not in self.agents:
                self.start(host, *flags)
        self.await_size(size, range(size))

    def await_size(self, size, hosts=(0,)):
        self.wait(lambda: all(self.agents[host].size == size for host in hosts))

    def await_exit(self, process):
        self.wait(lambda: process.child.poll() is not None)
        return process.child.returncode

    def first_view(self, *flags, variables=None):
        """Of an agent that has only these settings."""
        agent = self.cluster.adopt(Process(["rapid", "agent", *flags], variables))
        self.wait(lambda: agent.said('"event"') or agent.said("rapid: "))
        self.assertTrue(agent.said('"event"'), agent.lines)
        agent.child.terminate()
        self.assertEqual(self.await_exit(agent), 0)
        return json.loads(agent.said('"event"')[0][1])

    def rapid(self, *words, host=None, status=0):
        """Returns standard output, or standard error if the status is not 0."""
        target = [] if host is None else ["--http", ip_of(host)]
        done = subprocess.run([BIN / "rapid", *words, *target], capture_output=True, text=True,
                              timeout=PATIENCE)
        self.assertEqual(done.returncode, status, done.stderr)
        if status != 0:
            self.assertEqual(done.stderr.count("\n"), 1, done.stderr)
        return done.stderr if status else done.stdout

    def request(self, path, method="GET", body=None, headers=None, host=0):
        """Returns the answer, with its body unread."""
        link = http.client.HTTPConnection(ip_of(host), 7380, timeout=PATIENCE)
        body = json.dumps(body) if isinstance(body, dict) else body
        link.request(method, path, body, headers or {})
        return self.enterContext(link.getresponse())

    def get(self, path, host=0):
        answer = self.request(path, host=host)
        self.assertEqual(answer.status, 200)
        return json.load(answer)

    def metric(self, name, host=0):
        lines = self.request("/metrics", host=host).read().decode().splitlines()
        return float(dict(line.rsplit(" ", 1) for line in lines)[name])

    def assert_inert(self, text):
        self.assertNotRegex(text, "[\x00-\x08\x0b-\x1f\x7f-\x9f\u202e]")
        self.assertFalse((self.folder / "pwned").exists())
