"""What real agents take for a crash, and what they do not, under the kernel's own firewall."""
import signal
import subprocess

from agents import AgentTest
from processes import firewall, ip_of

SIZE = 5
# Changing the rules takes time too. The simulated tests go to the very limit of 2.5 s.
BRIEF = 2.2


def lifelines():
    """One line for each established connection on the agents' port."""
    listing = subprocess.run(["ss", "-Htn", "state", "established", "sport", "7946"],
                             capture_output=True, text=True, check=True)
    return listing.stdout.splitlines()


class Detection(AgentTest):
    def setUp(self):
        super().setUp()
        self.form(SIZE)
        self.wait(lambda: len(lifelines()) == SIZE * (SIZE - 1))
        self.epoch = self.get("/v1/view")["epoch"]

    def total(self, name, hosts=range(SIZE)):
        return sum(self.metric(f"rapid_{name}_total", host) for host in hosts)

    def assert_no_change(self):
        self.cluster.idle(4)
        self.assertEqual(self.get("/v1/view")["epoch"], self.epoch)
        self.assertEqual(self.total("crashes_seen"), 0)

    def test_a_crash_is_seen_by_every_observer_with_no_icmp(self):
        firewall("meta l4proto icmp drop")
        self.kill(4)
        self.await_size(SIZE - 1, range(4))
        self.assertEqual(self.total("crashes_seen", range(4)), 4)
        self.assertEqual(self.total("watches_failed", range(4)), 0)

    def test_a_firewall_that_rejects_or_drops_for_a_while_changes_nothing(self):
        target = f"ip daddr {ip_of(4)}"
        for rules in ([f"{target} reject"], [f"{target} drop"],
                      [f"{target} meta l4proto tcp reject with tcp reset", f"{target} reject"]):
            firewall(*rules)
            self.cluster.idle(BRIEF)
            firewall()
            self.assert_no_change()
            self.cluster.idle(7)  # Failed probes add up for ten intervals.
        self.assertGreater(self.total("hints_sent"), 0)

    def test_a_pause_changes_nothing(self):
        self.agents[4].child.send_signal(signal.SIGSTOP)
        self.cluster.idle(BRIEF)
        self.agents[4].child.send_signal(signal.SIGCONT)
        self.assert_no_change()

    def test_each_edge_has_a_round_trip_while_observers_take_turns(self):
        before = self.metric("rapid_probe_round_trip_seconds_count")
        self.wait(lambda: self.metric("rapid_probe_round_trip_seconds_count") > before + SIZE)
        edges = self.get("/v1/status")["subjects"]
        self.assertEqual([each["round_trip_ms"] > 0 for each in edges], [True] * (SIZE - 1))
