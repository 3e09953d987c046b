"""Seeded faults on real agents. A supervisor restarts what ends, and there is no operator."""
import os
import random
import signal
import time
import types
import unittest
from collections import Counter

from agents import AgentTest, cutting_off, joining
from history import in_one_view, violations
from processes import firewall
from systems import address_set

HOSTS = list(range(7))
# The bound on liveness, and what an evicted member may take beyond it.
SECONDS_TO_HEAL = 180


class Nemesis(AgentTest):
    def start_agent(self, host):
        self.launch(host, *joining(0, 1, 2), "--state-dir", f"s{host}", "--key-file", self.key)

    def end(self, hosts, number):
        for host in hosts:
            self.agents[host].child.send_signal(number)
        self.ended.update(dict.fromkeys(hosts, number))

    def restart_the_ended(self):
        for host, number in self.ended.items():
            status = self.await_exit(self.agents[host])
            self.assertEqual(status, 0 if number == signal.SIGTERM else -number)
            self.start_agent(host)
        self.ended = {}

    def disturb(self, kind, hosts):
        """Returns when the fault is over."""
        some, rest = address_set(hosts), address_set([x for x in HOSTS if x not in hosts])
        if kind in ("kill", "stop"):
            self.end(hosts, signal.SIGKILL if kind == "kill" else signal.SIGTERM)
        elif kind == "pause":
            for host in hosts:
                self.agents[host].child.send_signal(signal.SIGSTOP)
        elif kind == "loss":
            firewall(f"ip saddr {some} numgen random mod 100 < {self.dice.randint(20, 90)} drop")
        elif kind == "partition":
            ways = [f"ip saddr {some} ip daddr {rest} drop",
                    f"ip saddr {rest} ip daddr {some} drop"]
            firewall(*self.dice.sample(ways, self.dice.randint(1, 2)))
        else:
            firewall(*cutting_off(*hosts, only="meta l4proto tcp"))
        self.cluster.idle(self.dice.uniform(0, 3))
        if kind not in ("kill", "stop") and self.dice.random() < 0.4:
            other = self.dice.choice([x for x in HOSTS if x not in hosts])
            self.end([other], self.dice.choice((signal.SIGKILL, signal.SIGTERM)))
        self.cluster.idle(self.dice.choice((0, 2, 6, 9)))
        firewall()
        for host in hosts if kind == "pause" else ():
            self.agents[host].child.send_signal(signal.SIGCONT)

    def play_a_round(self, kind):
        most = len(HOSTS) if kind in ("kill", "stop") else len(HOSTS) - 1
        hosts = self.dice.sample(HOSTS, self.dice.randint(1, self.dice.choice((2, most))))
        ids = {host: self.agents[host].own_id() for host in HOSTS}
        lineage = self.agents[0].views[-1]["lineage"]
        story = f"{kind} {hosts}"
        self.disturb(kind, hosts)
        touched, has_restarts = {*hosts, *self.ended}, bool(self.ended)
        self.restart_the_ended()

        def is_whole():
            return in_one_view([self.agents[host] for host in HOSTS])

        end = time.monotonic() + SECONDS_TO_HEAL
        # A view change that was under way when the faults ended may still come.
        while not is_whole() or self.cluster.holds_within(lambda: not is_whole(), 2):
            self.assertTrue(self.cluster.holds_within(is_whole, end - time.monotonic()),
                            f"stuck after {story}: "
                            f"{[self.agents[host].lines[-1:] for host in HOSTS]}")
        self.assertEqual(list(violations(self.launched)), [], story)
        if not has_restarts:
            self.assertEqual(self.agents[0].views[-1]["lineage"], lineage, story)
        if 2 * len(touched) < len(HOSTS):
            for host in set(HOSTS) - touched:
                self.assertEqual(self.agents[host].own_id(), ids[host], f"{host} went in {story}")

    def test_the_cluster_keeps_its_guarantees_and_heals_by_itself(self):
        self.dice = random.Random(int(os.environ.get("NEMESIS_SEED", 1)))
        end = time.monotonic() + 60 * float(os.environ.get("NEMESIS_MINUTES", 0))
        self.key = self.write("key", self.rapid("keygen"))
        os.chmod(self.key, 0o600)
        self.ended = {}
        for host in HOSTS:
            self.start_agent(host)
        self.await_one_view(HOSTS)
        kinds = ["kill", "stop", "pause", "loss", "partition", "block tcp"]
        rounds = Counter()
        while len(rounds) < len(kinds) or time.monotonic() < end:
            kind = kinds[len(rounds)] if len(rounds) < len(kinds) else self.dice.choice(kinds)
            self.play_a_round(kind)
            rounds[kind] += 1
        views = [view for agent in self.launched for view in agent.views]
        print(f"{rounds.total()} rounds {dict(rounds)}, {len(self.launched)} processes, "
              f"{len({x['config_id'] for x in views})} views, "
              f"{len({x['lineage'] for x in views})} lineages, of which "
              f"{len({x['lineage'] for x in views if 'forked_from' in x})} reformed")


class Checker(unittest.TestCase):
    def test_it_finds_each_kind_of_violation(self):
        def agent(*views):
            return types.SimpleNamespace(address="a", own_id=lambda view: view["members"], views=[
                {"lineage": lineage, "epoch": epoch, "config_id": ids,
                 "members": [{"id": each} for each in ids]} for lineage, epoch, ids in views])

        for words, agents in [
            ("two views", [agent((1, 1, "a")), agent((1, 1, "ab"))]),
            ("went back", [agent((1, 2, "a"), (1, 1, "a"))]),
            ("not in its own", [agent((1, 1, ""))]),
            ("has returned", [agent((1, 1, "ab"), (1, 2, "a"), (1, 3, "ab"))]),
            ("another lineage", [agent((1, 1, "a"), (2, 1, "a"))]),
        ]:
            self.assertIn(words, "\n".join(violations(agents)))
