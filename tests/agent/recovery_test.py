"""Clusters of real agents that go on, or come back, with no operator."""
import signal
import socket
import struct
from pathlib import Path

from agents import AgentTest, cutting_off, has_sanitizer, joining
from processes import firewall, ip_of

QUICK = ("--probe-interval", "400ms")
FOREIGN = 'rapid_drops_total{cause="foreign"}'
MALFORMED = 'rapid_drops_total{cause="malformed"}'


def field(number, content):
    """Protobuf's encoding of bytes."""
    def varint(value):
        return bytes([value]) if value < 128 else bytes([value & 127 | 128]) + varint(value >> 7)
    return varint(number << 3 | 2) + varint(len(content)) + content


class Recovery(AgentTest):
    def grow(self, size, *flags):
        """Host 0 founds, and so is the oldest."""
        for host in range(size):
            self.launch(host, *(joining(0) if host else ()), *flags)
            self.await_one_view(range(host + 1))

    def stop(self, *hosts):
        for host in hosts:
            self.agents[host].child.send_signal(signal.SIGTERM)

    def test_joiners_that_are_stopped_half_way_cost_no_quorum(self):
        self.grow(1)
        for delay in (0, 0.02, 0.04, 0.07, 0.1, 0.15):
            joiners = [self.launch(host, *joining(0)) for host in (1, 2)]
            self.wait(lambda: all(each.said("listening as") for each in joiners))
            self.cluster.idle(delay)
            self.stop(1, 2)
            self.assertEqual([self.await_exit(each) for each in joiners], [0, 0])
            self.cluster.idle(0.3)
            self.await_one_view([0])
        self.assertGreater(len(self.agents[0].views), 1)

    def test_a_leave_waits_for_the_removal_of_the_silent_oldest(self):
        self.grow(3, *QUICK)
        firewall(*cutting_off(0))
        self.cluster.idle(0.4)
        self.stop(1)
        self.await_one_view([2])

    def test_leavers_wait_for_the_one_that_stays(self):
        self.grow(3, *QUICK)
        firewall(*cutting_off(2))
        self.stop(0, 1)
        self.cluster.idle(2)
        firewall()
        self.assertEqual(self.await_one_view([2])["lineage"], self.agents[0].views[0]["lineage"])
        self.assertEqual([self.await_exit(self.agents[host]) for host in (0, 1)], [0, 0])

    def test_a_member_with_no_tcp_and_a_large_tag_holds_nobody_up(self):
        self.grow(5)
        firewall(*cutting_off(0, only="meta l4proto tcp"))
        self.rapid("tags", "--set", "k=" + "x" * 2000, host=0)
        self.kill(4)
        self.await_one_view(range(4))
        self.wait(lambda: "k" in self.agents[3].views[-1]["members"][0]["tags"])

    def test_a_member_that_cannot_follow_the_views_fails_readyz_and_goes(self):
        self.grow(4, *QUICK)
        # Probes and their answers are smaller than any decision.
        firewall(*cutting_off(3, only="meta length > 90"),
                 *cutting_off(3, only="meta l4proto tcp"))
        self.rapid("tags", "--set", "k=" + "x" * 100, host=0)
        self.wait(lambda: self.request("/readyz", host=3).status == 503)
        self.wait(lambda: self.agents[3].said("is behind"))
        self.await_one_view(range(3))
        firewall()
        self.await_one_view(range(4))

    def test_survivors_name_the_missing_and_reform_when_those_restart(self):
        for host in range(3):
            self.launch(host, *joining(0, 1, 2), "--name", f"n{host}", *QUICK)
        last = self.await_one_view(range(3))
        self.kill(1, 2)
        self.wait(lambda: self.get("/v1/status")["state"] == "no-quorum")
        silent = {each["name"] for each in self.get("/v1/status")["silent"]}
        self.assertEqual(silent, {"n1", "n2"})
        self.assertRegex(self.rapid("status", host=0), r"(?s)rapid reform.*silent +n[12], n[12]")
        for host in (1, 2):
            self.launch(host, *joining(0, 1, 2), *QUICK)
        self.assertEqual(self.await_one_view(range(3))["forked_from"],
                         {"lineage": last["lineage"], "epoch": last["epoch"]})

    def test_with_auto_reform_off_they_wait(self):
        self.grow(3, *QUICK, "--auto-reform", "off")
        self.kill(1, 2)
        for host in (1, 2):
            self.launch(host, *joining(0), *QUICK)
        self.wait(lambda: not self.agents[0].has_quorum)
        self.cluster.idle(6)
        self.assertFalse(self.agents[0].has_quorum)
        self.rapid("reform", host=0)
        self.await_one_view(range(3))

    def test_members_with_no_seeds_that_lose_power_end_in_one_cluster(self):
        for host in range(3):
            self.launch(host, *(joining(0) if host else ()), "--state-dir", f"s{host}", *QUICK)
        self.await_one_view(range(3))
        self.wait(lambda: all(Path(f"s{host}/peers").exists()
                              and Path(f"s{host}/peers").read_bytes().count(b":7946") == 2
                              for host in range(3)))
        self.kill(0, 1, 2)
        for host in range(3):
            self.launch(host, "--state-dir", f"s{host}", *QUICK)
        self.await_one_view(range(3))

    def test_seeds_found_though_each_maps_its_own_name_to_127_0_1_1(self):
        for host in range(3):
            hosts = self.write(f"hosts{host}", "".join(
                f"{'127.0.1.1' if each == host else ip_of(each)} s{each}.test\n"
                for each in range(3)))
            self.launch(host, "--join", "s0.test,s1.test,s2.test", *QUICK, prefix=(
                "unshare", "--mount", "sh", "-c", 'mount --bind "$0" /etc/hosts && exec "$@"',
                hosts))
        self.await_one_view(range(3))

    def test_huge_messages_are_refused_cheaply_and_their_memory_is_given_back(self):
        self.grow(3)
        target = self.agents[0]
        status = Path(f"/proc/{target.child.pid}/status")
        head = b"\x08\x01" + field(2, socket.inet_aton(ip_of(9)) + b"\x1f\x0a")
        tags = b"".join(field(6, field(1, b"%c%c" % (48 + i // 45, 48 + i % 45)))
                        for i in range(2000))
        valid_alert = field(1, b"\x28\x01" + tags)
        bodies = [field(7, b"\x0a\x00" * 16_000_000),
                  field(11, field(5, b"\x22\x00" * 16_000_000)),
                  field(7, valid_alert * 400 + field(1, field(2, b"")))]
        before = target.private_kib()
        for refused, body in enumerate(bodies, 1):
            with socket.create_connection((ip_of(0), 7946)) as link:
                link.sendall(struct.pack(">I", len(head + body)) + head + body)
            self.wait(lambda: self.metric(MALFORMED) == refused)
        if not has_sanitizer("asan", "tsan"):  # Those hold on to freed memory.
            peak = int(status.read_text().partition("VmHWM:")[2].split()[0])
            self.assertLess(peak, 4 * 32 * 1024)
            self.wait(lambda: target.private_kib() < before + 4096)
            # This one is valid, and only of another lineage.
            accepted = head + field(7, valid_alert * 200)
            foreign = self.metric(FOREIGN)
            with socket.create_connection((ip_of(0), 7946)) as link:
                link.sendall(struct.pack(">I", len(accepted)) + accepted)
            self.wait(lambda: self.metric(FOREIGN) > foreign)
            self.wait(lambda: target.private_kib() < before + 4096)
        self.assertEqual(self.await_one_view(range(3))["epoch"], 3)
