"""Hosts as they are: late networks, changing addresses, containers, few descriptors, odd files."""
import json
import os
import resource
import signal
import socket
import unittest
from pathlib import Path

from agents import AgentTest, has_sanitizer
from bridge import Bridge, configure
from processes import BIN, ip_of
from systems import Member

RAPID = str(BIN / "rapid")


class Addresses(AgentTest):
    def setUp(self):
        super().setUp()
        self.bridge = self.enterContext(Bridge(self.cluster, 2, 0))

    def ip(self, host, *commands):
        configure(*commands, prefix=self.bridge.on(host))

    def run_on(self, host, *flags):
        return self.cluster.adopt(Member([*self.bridge.on(host), RAPID, "agent", "--insecure",
                                          *flags]))

    def test_an_address_that_comes_late_is_waited_for(self):
        for flags in (["--bind", "0.0.0.0"], ["--bind", "10.7.0.1"],
                      ["--bind", "0.0.0.0", "--join", "10.7.0.1", "--expect", "1"]):
            self.ip(0, "address flush dev nic")
            agent = self.run_on(0, *flags)
            self.wait(lambda: agent.said("waiting for the network"))
            self.ip(0, "address add 10.7.0.1/16 dev nic")
            self.wait(lambda: agent.said("listening as 10.7.0.1:7946") and agent.size == 1)
            agent.child.terminate()
            self.assertEqual(self.await_exit(agent), 0)

    def test_a_name_that_resolves_late_is_waited_for_and_a_signal_ends_the_wait(self):
        hosts = self.write("hosts", "")
        mounted = ("unshare", "--mount", "sh", "-c", 'mount --bind "$0" /etc/hosts && exec "$@"')
        patient, stopped = (self.cluster.start(*mounted, hosts, RAPID, "agent", "--http", "off",
                                               "--bind", "late.test") for _ in range(2))
        self.wait(lambda: patient.said("does not resolve") and stopped.said("does not resolve"))
        stopped.child.terminate()
        self.assertEqual(self.await_exit(stopped), 0)
        self.write("hosts", ip_of(0) + " late.test\n")
        self.wait(lambda: patient.said("listening as " + ip_of(0)))

    def test_a_wildcard_copes_with_a_container_bridge_and_two_families(self):
        for host in range(2):
            self.ip(host, "link add name docker0 up type bridge",
                    "link add name v0 up master docker0 type veth peer name v1", "link set v1 up",
                    "address add 172.17.0.1/16 dev docker0",
                    f"address add fd00::{host + 1}/64 dev nic nodad")
        self.ip(1, "address add 192.168.1.1/24 dev v1")
        agents = [self.run_on(0, "--bind", "::"),
                  self.run_on(1, "--bind", "::", "--join", "10.7.0.1")]
        self.wait(lambda: all(each.size == 2 for each in agents))
        for host, each in enumerate(agents):
            self.assertTrue(each.said(f"listening as 10.7.0.{host + 1}:7946"))

    def test_an_agent_whose_address_goes_or_changes_exits_1(self):
        fixed = self.run_on(0, "--bind", "10.7.0.1")
        chosen = self.run_on(1, "--bind", "0.0.0.0", "--join", "10.7.0.1")
        self.wait(lambda: fixed.size == chosen.size == 2)
        self.ip(1, "address flush dev nic", "address add 10.7.0.9/16 dev nic")
        self.ip(0, "link set nic down")
        self.assertEqual([self.await_exit(each) for each in (fixed, chosen)], [1, 1])
        self.wait(lambda: fixed.said("no longer has the address 10.7.0.1")
                  and chosen.said("address is now 10.7.0.9"))


class Containers(AgentTest):
    def test_as_the_first_process_it_reaps_orphans_and_obeys_signals(self):
        self.start(0)
        outer = self.launch(1, "--join", ip_of(0), "--event-handler",
                            "view=(sleep 0.1; touch orphan) >/dev/null 2>&1 &",
                            prefix=("env", "LSAN_OPTIONS=detect_leaks=0",  # It needs a true /proc.
                                    "unshare", "--pid", "--fork"))
        self.wait(lambda: outer.size == 2 and (self.folder / "orphan").exists())

        def children(pid):
            return Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
        [first] = children(outer.child.pid)
        self.wait(lambda: len(children(first)) == 1)
        os.kill(int(first), signal.SIGTERM)
        self.assertEqual(self.await_exit(outer), 0)
        self.wait(lambda: self.agents[0].said('"reason":"left"'))


class Descriptors(AgentTest):
    def test_streams_starve_neither_probes_nor_views_nor_handlers(self):
        self.launch(0, "--event-handler", "member-join=cat >>joined",
                    prefix=("prlimit", "--nofile=256"))
        self.await_size(1)
        for _ in range(300):
            stream = self.enterContext(socket.create_connection((ip_of(0), 7380)))
            stream.sendall(b"GET /v1/events HTTP/1.1\r\n\r\n")
        self.assertEqual(self.request("/healthz").status, 200)
        self.form(4, "--tag", "large=" + "x" * 3000)
        self.wait(lambda: self.read("joined").count("\n") == 4)

    @unittest.skipIf(has_sanitizer("ubsan"), "UBSan needs descriptors of its own")
    def test_a_handler_that_cannot_start_for_a_while_still_gets_its_events(self):
        first = self.start(0, "--event-handler", "member-update=cat >>updated",
                           "--config", self.write("config", "[tags]\nstep = '1'"))
        self.form(2)
        before = resource.prlimit(first.child.pid, resource.RLIMIT_NOFILE)
        resource.prlimit(first.child.pid, resource.RLIMIT_NOFILE, (3, before[1]))
        self.rapid("tags", "--set", "role=late", host=1)
        self.wait(lambda: first.said("Too many open files"))
        resource.prlimit(first.child.pid, resource.RLIMIT_NOFILE, before)
        self.wait(lambda: "role=late" in self.read("updated"))


class Files(AgentTest):
    DEEP = ["a." * 100_000 + "a = 1", "[" + "a." * 100_000 + "a]", "[[" + "a." * 100_000 + "a]]",
            "a = " + "[" * 100_000, "a = " + "{a = " * 100_000,
            "tags = {" + '"a".' * 100_000 + "a = 1}"]

    def test_nesting_has_a_limit_in_every_file_and_body(self):
        for text in self.DEEP:
            self.assertIn("64", self.rapid("agent", "--config", self.write("deep", text), status=2))
        deep = self.write("deep", "[" * 100_000)
        for flag in ("--key-file", "--tags-file"):
            self.assertIn("64", self.rapid("agent", flag, deep, status=2))
        agent = self.start(0, "--config", self.write("config", ""))
        self.write("config", self.DEEP[0])
        agent.child.send_signal(signal.SIGHUP)
        self.wait(lambda: agent.said("levels deep"))
        for method, path in (("PUT", "tags"), ("POST", "keys"), ("POST", "event"),
                             ("POST", "query"), ("POST", "seeds"), ("POST", "departed")):
            self.assertEqual(self.request("/v1/" + path, method, "[" * 60_000).status, 400)

    def test_a_key_in_place_of_a_path_is_never_echoed(self):
        key = self.rapid("keygen").strip()
        for words in (["agent", "--key-file", key], ["agent", "--http-token-file", key],
                      ["agent", "--config", key], ["keys", "install", key], ["agent", key],
                      ["agent", "--config", self.write("config", f"key-file = '{key}'")],
                      ["members", "--http-token-file", key]):
            error = self.rapid(*words, status=2)
            self.assertNotIn(key[:12], error)
            self.assertNotIn(key[-12:], error)

    def test_tags_outlast_a_restart_and_a_changed_setting_wins(self):
        def restart(*flags):
            if 0 in self.agents:
                self.kill(0)
            self.start(0, "--tags-file", "tags.json", *flags)
            return self.get("/v1/tags")
        restart("--tag", "role=web", "--tag", "zone=a")
        self.rapid("tags", "--set", "role=drained", "--set", "note=x", "--delete", "zone", host=0)
        self.assertEqual(json.loads(self.read("tags.json")), {"role": "drained", "note": "x"})
        self.assertEqual(restart("--tag", "role=web", "--tag", "zone=a"),
                         {"role": "drained", "note": "x"})
        self.assertEqual(restart("--tag", "role=db", "--tag", "zone=a"),
                         {"role": "db", "note": "x"})

    def test_a_tags_file_that_is_damaged_is_left_alone(self):
        path = self.write("tags.json", '{"role": 1}')
        self.assertIn(path, self.rapid("agent", "--tags-file", path, status=2))
        self.assertEqual(self.read("tags.json"), '{"role": 1}')

    @unittest.skipIf(has_sanitizer("asan", "tsan"), "sanitizers hold on to freed memory")
    def test_writes_of_tags_keep_no_memory(self):
        agent = self.start(0, "--events", "off", "--log-level", "info")

        def write(count):
            for _ in range(count):
                with self.request("/v1/tags", "PUT", {"a": "b"}) as answer:
                    answer.read()
            return agent.private_kib()
        before = write(1000)
        self.assertLess((write(5000) - before) * 1024 / 5000, 60)
