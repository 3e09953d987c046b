"""Agents that follow the views, and are in none."""
import signal
import unittest

from agents import AgentTest
from processes import BIN

OLD = BIN.resolve().parent / "last_release" / "build" / "bin" / "rapid"


class Clients(AgentTest):
    def test_clients_get_events_handlers_and_http_and_cost_no_view(self):
        self.form(3)
        epoch = self.get("/v1/status")["epoch"]
        for host in range(3, 9):
            self.start(host, "--client", "--name", f"c{host}", "--event-handler",
                       "member-failed=cat >> $SERF_SELF_NAME")
        self.await_size(3, range(3, 9))
        self.assertEqual(self.get("/v1/status", 8)["role"], "client")
        self.assertEqual(self.request("/readyz", host=8).status, 200)
        self.assertIn("a client", self.rapid("tags", "--set", "k=v", host=8, status=1))
        self.kill(3, 4, 5, 6, 7)
        self.kill(0)  # Its seed, which it has followed so far.
        self.await_size(2, (1, 2, 8))
        self.assertEqual(self.get("/v1/status", 8)["epoch"], epoch + 1)
        self.wait(lambda: self.read("c8"))
        self.agents[8].child.send_signal(signal.SIGTERM)
        self.assertEqual(self.await_exit(self.agents[8]), 0)

    def test_what_a_client_cannot_have_is_refused(self):
        for words, flags in [("give seeds", []),
                             ("its tags", ["--join", "127.1.0.1", "--tag", "k=v"]),
                             ("no health", ["--join", "127.1.0.1", "--health-check", "true"])]:
            self.assertIn(words, self.rapid("agent", "--client", *flags, status=2))

    @unittest.skipUnless(OLD.exists(), "the last release is not built")
    def test_a_client_follows_members_of_the_last_release(self):
        for host in range(3):
            self.start(host, program=str(OLD))
        self.start(3, "--client")
        self.await_size(3, range(4))
        self.kill(0)
        self.await_size(2, (1, 2, 3))
