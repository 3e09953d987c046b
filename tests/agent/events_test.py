"""Events and queries, through the commands, the handlers and the API."""
import base64
import json
import signal
import unittest
from pathlib import Path

from agents import AgentTest
from http_test import next_event
from processes import firewall
from release_test import OLD


class Events(AgentTest):
    def test_each_handler_runs_once_for_each_event_through_loss(self):
        for host in range(5):
            self.start(host, "--tag", f"role={'db' if host < 2 else 'web'}", "--event-handler",
                       f"user:deploy=echo $SERF_EVENT $SERF_USER_EVENT $(cat) >>got{host}")
        self.await_size(5, range(5))
        self.rapid("event", "other", host=0)
        self.rapid("event", "deploy", "db only", "--tag", "role=db", host=4)
        firewall("udp dport 7946 numgen random mod 100 < 20 drop")
        for number in range(10):
            self.rapid("event", "deploy", str(number), host=number % 5)
        for host in range(5):
            due = [f"user deploy {each}" for each in [*range(10), *["db only"][:host < 2]]]
            self.wait(lambda: self.read(f"got{host}").count("\n") >= len(due))
            self.assertEqual(sorted(self.read(f"got{host}").splitlines()), due)

    def test_a_query_ends_with_its_last_answer_and_names_who_gave_none(self):
        for host in range(3):
            self.start(host, "--name", f"n{host}", "--event-handler",
                       "query:load=echo $SERF_SELF_NAME $SERF_QUERY_NAME $(cat)")
        self.await_size(3, range(3))
        result = json.loads(self.rapid("query", "load", "now", "--timeout", "5m",
                                       "--format", "json", host=0))
        self.assertEqual(sorted(each["payload"] for each in result["answers"]),
                         [f"n{host} load now\n" for host in range(3)])
        self.assertNotIn("n0", self.rapid("query", "load", "--name", "n1", host=0))
        self.agents[2].child.send_signal(signal.SIGSTOP)
        self.assertEqual(self.rapid("query", "load", "--timeout", "5m", host=0, status=1),
                         "rapid: no answer from n2\n")

    def test_any_bytes_arrive_and_too_many_are_refused(self):
        self.form(2)
        plain, stream = self.request("/v1/events"), self.request("/v1/events?user=true")
        payload = base64.b64encode(bytes(range(256))).decode()
        self.request("/v1/event", "POST", {"name": "raw", "payload_base64": payload}, host=1)
        self.assertEqual([next_event(stream)["event"], next_event(stream)["payload_base64"]],
                         ["view", payload])
        self.rapid("tags", "--set", "a=b", host=0)
        self.assertEqual([next_event(plain)["event"] for _ in range(2)], ["view", "view"])
        self.assertIn("may have 1000", self.rapid("event", "big", "x" * 1000, host=0, status=1))

    @unittest.skipUnless(Path(OLD).exists(), "the last release is not built")
    def test_a_member_of_the_last_release_is_named_and_not_disturbed(self):
        self.start(0)
        self.start(1, "--name", "old", program=OLD)
        self.await_size(2, range(2))
        self.rapid("event", "deploy", host=0)
        self.assertIn("no answer from old", self.rapid("query", "load", "--timeout", "5m", host=0,
                                                       status=1))
        self.assertEqual(self.metric('rapid_drops_total{cause="malformed"}', 1), 0)
