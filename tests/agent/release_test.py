"""This release beside the last one, which scripts/build-last-release builds. With
RAPID_OTHER_AGENT, beside that agent instead: one that is built on another CAF, say."""
import os
import signal
import unittest
from pathlib import Path

from agents import AgentTest, cutting_off, joining
from processes import BIN, firewall, ip_of
from systems import Member

OLD = os.environ.get("RAPID_OTHER_AGENT",
                     str(BIN.resolve().parent / "last_release" / "build" / "bin" / "rapid"))
NEW = str(BIN.resolve() / "rapid")
QUICK = ("--probe-interval", "500ms")
only_last_release = unittest.skipIf("RAPID_OTHER_AGENT" in os.environ, "it is about 0.1.0")


@unittest.skipUnless(Path(OLD).exists(), "the last release is not built")
class Release(AgentTest):
    def key(self, name):
        path = self.write(name, self.rapid("keygen"))
        Path(path).chmod(0o600)
        return path

    def stop(self, host):
        self.agents[host].child.send_signal(signal.SIGTERM)
        self.assertEqual(self.await_exit(self.agents[host]), 0)

    def test_both_share_a_cluster_through_joins_crashes_leaves_and_blocked_streams(self):
        for programs in ((OLD, NEW), (NEW, OLD)):
            for host in range(7):
                self.launch(host, *(joining(host - 1) if host else ()), *QUICK,
                            program=programs[host % 2])
                self.await_one_view(range(host + 1))
            self.kill(5, 6)
            self.await_one_view(range(5))
            firewall(*cutting_off(0, only="meta l4proto tcp"))
            self.rapid("tags", "--set", "k=" + "x" * 2000, host=0)
            self.kill(4)
            self.await_one_view(range(4))
            firewall()
            self.stop(3)
            self.await_one_view(range(3))
            for host in range(3):
                for cause in ("malformed", "senseless"):
                    self.assertEqual(self.metric(f'rapid_drops_total{{cause="{cause}"}}', host), 0)
            self.kill(0, 1, 2)

    def test_a_mixed_cluster_raises_no_alert_until_some_go_silent_and_then_removes_them(self):
        for host in range(20):
            self.launch(host, *(joining(0) if host else ()), *QUICK, program=(OLD, NEW)[host % 2])
        self.await_one_view(range(20))
        self.cluster.idle(7)
        self.assertEqual(sum(self.metric("rapid_alerts_raised_total", x) for x in range(20)), 0)
        firewall(*cutting_off(18, 19))
        self.await_one_view(range(18))
        self.stop(17)
        self.await_one_view(range(17))
        for host in range(17):
            for cause in ("malformed", "senseless", "oversized", "stream_timeout"):
                self.assertEqual(self.metric(f'rapid_drops_total{{cause="{cause}"}}', host), 0)

    def test_each_rotates_the_key_of_a_mixed_cluster(self):
        keys = [self.key(f"{number}.key") for number in range(3)]
        for host in range(4):
            self.launch(host, "--key-file", keys[0], *(joining(0) if host else ()), *QUICK,
                        program=(OLD, NEW)[host % 2])
        before = self.await_one_view(range(4))
        for host in (0, 1):
            for step, key in (("install", host + 1), ("use", host + 1), ("remove", host)):
                self.rapid("keys", step, keys[key], host=host)
        self.assertEqual(self.await_one_view(range(4)), before)
        for host in (4, 5):
            self.launch(host, "--key-file", keys[2], *joining(host - 1), *QUICK,
                        program=(OLD, NEW)[host % 2])
            self.await_one_view(range(host + 1))
        self.kill(2, 3)
        self.await_one_view((0, 1, 4, 5))

    @only_last_release
    def test_a_rolling_upgrade_keeps_the_lineage_the_peers_and_the_rotated_key(self):
        first, second = self.key("first.key"), self.key("second.key")

        def flags(host):
            return "--key-file", first, "--state-dir", f"s{host}", *QUICK

        for host in range(4):
            self.launch(host, *flags(host), *(joining(0) if host else ()), program=OLD)
        lineage = self.await_one_view(range(4))["lineage"]
        for step, key in (("install", second), ("use", second), ("remove", first)):
            self.rapid("keys", step, key, host=0)
        # With no seeds and the key that was removed, only its files let an agent back in.
        for host in range(4):
            self.stop(host)
            self.assertEqual(Path(f"s{host}/peers").read_bytes()[:8], b"RAPIDP\0\1")
            self.launch(host, *flags(host))
            self.assertEqual(self.await_one_view(range(4))["lineage"], lineage)
            self.wait(lambda: Path(f"s{host}/peers").read_bytes()[:8] == b"RAPIDP\0\2")

    def test_servers_go_on_from_the_ledgers_of_the_last_release(self):
        peers = ",".join(map(ip_of, (10, 11, 12)))

        def serve(host, program):
            self.agents[host] = self.cluster.adopt(Member([
                program, "ensemble", "--bind", ip_of(host), "--http", "off", "--peers", peers,
                "--state-dir", f"s{host}", *QUICK]))

        for host in (10, 11, 12):
            serve(host, OLD)
        for host, program in enumerate((OLD, NEW, OLD)):
            self.launch(host, "--ensemble", peers, *QUICK, program=program)
        lineage = self.await_one_view(range(3))["lineage"]
        self.await_size(3, (10, 11, 12))
        self.kill(10, 11, 12)
        serve(10, NEW)
        serve(11, OLD)
        self.kill(2)
        self.await_one_view(range(2))
        self.kill(11)
        serve(12, NEW)
        self.launch(2, "--ensemble", peers, *QUICK)
        self.assertEqual(self.await_one_view(range(3))["lineage"], lineage)

    @only_last_release
    def test_a_new_survivor_takes_no_answer_of_the_last_release_for_a_restart(self):
        for host in range(3):
            self.launch(host, *joining(0, 1, 2), *QUICK, program=OLD if host else NEW)
        self.await_one_view(range(3))
        self.kill(1, 2)
        for host in (1, 2):
            self.launch(host, *joining(0, 1, 2), *QUICK, program=OLD)
        self.wait(lambda: not self.agents[0].has_quorum)
        self.cluster.idle(7)
        self.assertFalse(self.agents[0].has_quorum)
        self.rapid("reform", host=0)
        self.await_one_view(range(3))
