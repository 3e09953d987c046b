"""Entities with state on real processes, with each store and with none. What callers were told is
checked against the ledgers from outside."""
import os
import signal
import subprocess
import time
from collections import Counter

from agents import PATIENCE, ROOT, AgentTest
from postgres_server import PostgresServer
from processes import BIN, Process, firewall, ip_of

KEYS = [str(number) for number in range(10)]


class LedgerTest(AgentTest):
    store = "none"

    def run_on(self, host, seed=0):
        self.agents[host] = self.cluster.adopt(Process(
            ["ledger_member", self.store, f"--rapid.bind={ip_of(host)}:7946",
             f"--rapid.seeds={ip_of(seed)}:7946"]))

    def run_three(self):
        for host in range(3):
            self.run_on(host)
            self.await_service(range(host + 1))

    def await_service(self, hosts):
        """Until each of these has had a deposit acknowledged by every key."""
        for host in hosts:
            lines, start = self.agents[host].lines, len(self.agents[host].lines)
            if not self.cluster.holds_within(
                    lambda: {line.split()[1] for _, line in lines[start:]
                             if line.startswith("ack ")} == set(KEYS), PATIENCE):
                self.fail(f"some key does not serve host {host}\n" + self.last_words())

    def last_words(self):
        words = []
        for host, agent in self.agents.items():
            for kind in ("[", "err "):
                said = [line for _, line in agent.lines if line.startswith(kind)]
                words += [f"{host}: {line}" for line in said[-25 if kind == "[" else -5:]]
        return "\n".join(words)

    def command(self, host, word):
        since = time.monotonic()
        self.agents[host].write_input(word + "\n")
        self.wait(lambda: self.agents[host].said("done " + word, since))
        self.assertEqual(self.agents[host].said("failed: ", since) if word != "audit" else [], [])
        return since

    def leave(self, host, status=0):
        self.agents[host].close_input()
        self.assertEqual(self.await_exit(self.agents[host]), status)

    def restart_in_turn(self):
        since = time.monotonic()
        for host in range(3):
            self.leave(host)
            self.run_on(host, seed=(host + 1) % 3)
            self.await_service(range(3))
        self.assertEqual(self.outcomes("err", since), [])

    def outcomes(self, kind, since=0):
        return [line for each in self.cluster.processes for _, line in each.said(kind + " ", since)
                if line.startswith(kind + " ")]

    def audit(self, host=0):
        acknowledged = [tuple(line.split()[1:]) for line in self.outcomes("ack")]
        ledgers = [line.split()[1:]
                   for line in self.outcomes("ledger", self.command(host, "audit"))]
        self.assertEqual([each[0] for each in ledgers], KEYS)
        found = Counter((key, deposit) for key, *deposits in ledgers for deposit in deposits)
        self.assertEqual([each for each in acknowledged if found[each] != 1], [])
        self.assertEqual(max(found.values()), 1)
        print(f"{len(acknowledged)} acknowledged, {len(self.outcomes('err'))} failed ... ", end="")


class NoStore(LedgerTest):
    def test_scaling_and_a_rolling_restart_lose_nothing_and_the_last_leave_says_what_it_does(self):
        self.run_three()
        self.restart_in_turn()
        self.leave(1)
        self.leave(2)
        self.await_service([0])
        self.assertEqual(self.outcomes("err"), [])
        self.audit()
        self.leave(0, status=1)
        self.wait(lambda: self.agents[0].said("not all of its instances could save"))


class Faults:
    def test_kills_a_pause_and_a_partition(self):
        self.run_three()
        for host in (1, 0):
            self.kill(host)
            self.await_service({0, 1, 2} - {host})
            self.run_on(host, seed=2)
            self.await_service(range(3))
        since = time.monotonic()
        self.agents[2].child.send_signal(signal.SIGSTOP)
        self.wait(lambda: self.agents[0].said("has 2 members", since))
        self.cluster.idle(2)
        self.agents[2].child.send_signal(signal.SIGCONT)
        self.await_service(range(3))
        since = time.monotonic()
        self.split_off(1)
        self.wait(lambda: self.agents[1].said("the lease is lost", since))
        self.await_service((0, 2))
        firewall()
        self.await_service(range(3))
        self.audit()

    def test_a_reform_in_a_partition_gives_two_lineages_on_one_store(self):
        self.run_three()
        self.split_off(2)
        self.wait(lambda: self.agents[2].said("rapid reform"))
        since = self.command(2, "reform")
        self.await_service(range(3))
        self.wait(lambda: len(self.outcomes("err", since)) > 100)
        self.assertIn("another instance has taken its place", "".join(self.outcomes("err", since)))
        firewall()
        self.wait(lambda: self.agents[0].said("has 3 members", since))
        self.await_service(range(3))
        self.audit()

    def test_a_rolling_restart_and_then_a_restart_of_all(self):
        self.run_three()
        self.restart_in_turn()
        self.command(0, "remind")
        self.kill(0, 1, 2)
        self.run_three()
        self.wait(lambda: self.outcomes("reminded"))
        self.audit()

    def split_off(self, host):
        """It still reaches the store."""
        firewall("tcp dport 5432 accept", "tcp sport 5432 accept", f"ip saddr {ip_of(host)} drop",
                 f"ip daddr {ip_of(host)} drop")


class Sqlite(Faults, LedgerTest):
    store = "ledgers.db"

    def test_the_bank_example_loses_no_deposit(self):
        done = subprocess.run([ROOT / "scripts" / "bank-example"], capture_output=True, text=True,
                              env={**os.environ, "RAPID_BIN_DIR": str(BIN)}, timeout=3 * PATIENCE)
        self.assertEqual(done.returncode, 0, done.stdout + done.stderr)
        self.assertIn("Killing a host", done.stdout)
        self.assertIn("acknowledged 20000, and the accounts hold 20000", done.stdout)


class Postgres(Faults, LedgerTest):
    store = PostgresServer.uri

    def setUp(self):
        self.server = self.enterContext(PostgresServer())
        super().setUp()

    def test_the_server_restarts_crashes_and_hangs(self):
        self.run_three()
        began = time.monotonic()
        for mode in ("fast", "immediate"):
            since = time.monotonic()
            self.server.stop(mode)
            self.wait(lambda: "Connection refused" in "".join(self.outcomes("err", since)))
            self.server.start()
            self.await_service(range(3))
        self.server.signal_all(signal.SIGSTOP)
        self.wait(lambda: "".join(self.outcomes("err")).count("has not answered") > 90)
        self.server.signal_all(signal.SIGCONT)
        self.await_service(range(3))
        self.assertEqual([x for x in self.outcomes("err", began) if "the store has" not in x], [])
        self.assertEqual([x for x in range(3) if self.agents[x].said("lease is lost")], [])
        self.audit()

    def test_every_store_keeps_the_contract(self):
        subprocess.run([BIN / "store_contract"], check=True, timeout=PATIENCE,
                       env={**os.environ, "RAPID_TEST_POSTGRES": self.store})
