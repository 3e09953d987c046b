"""Programs that use the patterns, on real processes."""
import subprocess
import time
import unittest

from agents import IS_ON_CAF_1, AgentTest
from processes import BIN, Process, firewall, ip_of

OLD = BIN.resolve().parent / "last_release" / "build" / "bin" / "history_member"
NEW = BIN.resolve() / "history_member"
TLS = "caf.openssl." if IS_ON_CAF_1 else "openssl."
KEYS = [f"entity-{number}" for number in range(10)]


class Applications(AgentTest):
    def run_on(self, host, *command, seed=0, variables=None):
        process = self.agents[host] = self.cluster.adopt(Process(
            [*map(str, command), f"--rapid.bind={ip_of(host)}:7946",
             f"--rapid.seeds={ip_of(seed)}:7946"], variables))
        return process

    def await_service(self, hosts):
        """Until each of these has had an answer from every key."""
        since = time.monotonic()
        self.wait(lambda: all(self.agents[host].said("answered " + key, since)
                              for host in hosts for key in KEYS))

    def assert_one_instance_at_a_time(self):
        latest = {}
        works = [line.split()[1:] for each in self.cluster.processes
                 for _, line in each.said("work ") if line.startswith("work ")]
        for name, epoch, serial, _ in sorted(works, key=lambda words: int(words[3])):
            token = int(epoch), int(serial)
            self.assertGreaterEqual(token, latest.get(name, token), name)
            latest[name] = token
        self.assertEqual(set(latest), {"singleton", *KEYS})

    @unittest.skipUnless(OLD.exists() and not IS_ON_CAF_1, "it needs the last release on this CAF")
    def test_a_rolling_upgrade_and_restart_under_load_give_no_error(self):
        for host in range(3):
            self.run_on(host, OLD)
            self.await_service(range(host + 1))
        began = time.monotonic()
        for host in [0, 1, 2] * 2:
            leaver = self.agents[host]
            self.assertEqual(leaver.said("failed: ", began), [])
            leaver.close_input()
            self.assertEqual(self.await_exit(leaver), 0)
            self.run_on(host, NEW, seed=(host + 1) % 3)
            self.await_service(range(3))
        for host in range(3):
            self.assertEqual(self.agents[host].said("failed: "), [])
        self.assert_one_instance_at_a_time()

    @unittest.skipUnless(OLD.exists() and not IS_ON_CAF_1, "it needs the last release on this CAF")
    def test_both_releases_take_over_from_each_other_after_kills_and_a_partition(self):
        for host, program in enumerate((NEW, OLD, NEW, OLD, NEW)):
            self.run_on(host, program)
            self.await_service(range(host + 1))
        firewall(f"ip saddr {ip_of(0)} drop", f"ip daddr {ip_of(0)} drop")
        self.wait(lambda: self.agents[1].said("work singleton"))
        self.kill(1)
        self.wait(lambda: self.agents[2].said("work singleton"))
        firewall()
        self.await_service((0, 2, 3, 4))
        self.kill(3)
        self.await_service((0, 2, 4))
        self.assert_one_instance_at_a_time()

    @unittest.skipUnless(OLD.exists() and IS_ON_CAF_1, "it needs the last release on another CAF")
    def test_members_on_two_versions_of_caf_say_so_and_run_no_key_twice(self):
        self.run_on(0, NEW)
        self.await_service([0])
        self.run_on(1, OLD)
        self.wait(lambda: self.agents[0].said("it runs CAF 0.17 and this process CAF '1.x'"))
        self.wait(lambda: self.agents[1].said("work entity"))
        self.kill(1)
        self.await_service([0])
        self.assert_one_instance_at_a_time()

    def test_a_blocked_caf_port_is_named_and_its_calls_are_unreachable(self):
        for host in range(2):
            self.run_on(host, NEW)
        self.wait(lambda: self.agents[1].said("work entity") and self.agents[0].said("work entity"))
        self.await_service(range(2))
        firewall("tcp sport != 7946 tcp dport != 7946 drop")
        self.wait(lambda: self.agents[1].said("lost the link to"))
        self.wait(lambda: self.agents[1].said("check that a firewall lets it through"))
        firewall()
        self.await_service(range(2))
        self.assertTrue(self.agents[1].said("is up again"))
        self.assertEqual(self.agents[1].said("no answer came"), [])
        self.assertEqual(self.agents[1].said("the lease is lost"), [])

    def test_processes_with_one_process_id_and_one_network_card_work_together(self):
        for host in range(3):
            self.run_on(host, "unshare", "--pid", "--fork", "--kill-child", NEW)
        self.wait(lambda: all(self.agents[host].said("work entity") for host in range(3)))
        self.await_service(range(3))

    def test_a_lease_runs_out_while_the_machine_is_suspended(self):
        library = BIN.resolve().parent / "tests" / "libsuspended_clock.so"
        host = self.run_on(0, NEW, variables={"LD_PRELOAD": str(library),
                                              "ASAN_OPTIONS": "verify_asan_link_order=0"})
        self.await_service([0])
        self.write("suspended", "")
        self.wait(lambda: host.said("the lease has lapsed"))
        self.await_service([0])

    def test_tls_that_could_never_work_is_refused_at_the_start(self):
        for name in ("one", "other"):
            subprocess.run(["openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-subj",
                            "/CN=members", "-keyout", name + ".key", "-out", name + ".crt"],
                           check=True, capture_output=True)
        # CAF throws on a file that it cannot load, and does not free OpenSSL's context first.
        known_leak = self.write("leaks", "leak:libcaf_openssl.so\n")
        leak_options = {"LSAN_OPTIONS": f"suppressions={known_leak}:print_suppressions=0"
                                        ":fast_unwind_on_malloc=0"}
        good = {"certificate": "one.crt", "key": "one.key", "cafile": "one.crt"}
        for words, change in [("cannot read none", {"certificate": "none"}),
                              ("cannot read none", {"key": "none"}),
                              ("cannot read none", {"cafile": "none"}),
                              (f"no {TLS}cafile", {"cafile": None}),
                              ("cannot load certificate", {"certificate": "one.key"}),
                              ("cannot load private key", {"key": "other.key"}),
                              ("cannot load trusted CA", {"cafile": self.write("text", "text")})]:
            files = {**good, **change}
            flags = [f"--{TLS}{name}={path}" for name, path in files.items() if path]
            process = self.run_on(0, NEW, "tls", *flags, variables=leak_options)
            self.assertEqual(self.await_exit(process), 1)
            self.wait(lambda: process.said(words))

    def test_an_application_serves_the_api_and_ends_with_its_member(self):
        for host in range(2):
            self.run_on(host, "serving_member")
            self.wait(lambda: self.agents[host].said(" has "))
        self.wait(lambda: self.agents[0].said("starts"))
        self.wait(lambda: self.request("/readyz", host=1).status == 200)
        self.wait(lambda: len(self.get("/v1/patterns", 1)["entities"]) == 2)
        self.agents[1].write_input("call\n")
        self.wait(lambda: sum(x["running"] for x in self.get("/v1/patterns", 1)["entities"]) == 10)
        report = self.get("/v1/patterns", 1)
        self.assertEqual([each["running"] for each in report["singletons"]], [1, 0])
        self.assertEqual([each["state"] for each in report["links"]], ["up"])
        self.assertEqual(sum(self.metric("rapid_running_instances", x) for x in range(2)), 11)
        self.assertIn("role", self.rapid("tags", "--set", "k=v", host=1))
        self.rapid("leave", host=0)
        self.wait(lambda: self.agents[1].said("the singleton '<i>clock' starts"))
        for host in range(2):
            self.agents[host].close_input()
            self.assertEqual(self.await_exit(self.agents[host]), 0)
