"""Event handlers and health checks."""
import json
import runpy
import signal
import subprocess

from agents import HOSTILE, ROOT, AgentTest
from processes import ip_of

RECORDER = """env | grep -E '^SERF_(EVENT|SELF|TAG)' | sort >call.$$; cat >>call.$$
echo --- >>call.$$; cat call.$$ >>"$1"
"""


class BesideSerf(AgentTest):
    def story(self, system):
        """Returns what a script and a filtered one were given, and the list of members."""
        def start(host, name, *flags):
            own = (["--name", name, "--http", ip_of(host)] if system == "rapid"
                   else ["--node", name, "--rpc-addr", f"{ip_of(host)}:7373"])
            seeds = ["--join", ip_of(0)] if host else []
            return self.cluster.start(system, "agent", "--bind", f"{ip_of(host)}:7946", *own,
                                      *seeds, *flags)

        def command(host, verb, *words):
            target = (["--http", ip_of(host)] if system == "rapid"
                      else ["--rpc-addr", f"{ip_of(host)}:7373"])
            process = self.cluster.start(system, verb, *target, *words)
            self.assertEqual(self.await_exit(process), 0)
            self.cluster.read()
            return "\n".join(line for _, line in process.lines)

        def calls(name):
            """Serf repeats an update with each later event, and lists tags in any order."""
            text = self.read(name).replace("role=lb,data-center=é 1", "data-center=é 1,role=lb")
            whole = text.split("---\n")[:-1]
            return whole if system == "rapid" else list(dict.fromkeys(whole))

        def await_calls(count):
            self.wait(lambda: len(calls(system)) >= count)

        script = "sh " + self.write("record", RECORDER)
        first = start(0, "lb", "--tag", "role=lb", "--tag", "data-center=é 1",
                      "--event-handler", f"{script} {system}",
                      "--event-handler", f"member-failed,member-leave={script} {system}.gone")
        await_calls(1)
        second = start(1, "web\t1", "--tag", "role=web")
        await_calls(2)
        third = start(2, "web 2")
        await_calls(3)
        members = json.loads(command(0, "members", "--format", "json"))["members"]
        command(1, "tags", "--set", "role=a\nb")
        await_calls(4)
        command(2, "leave")
        await_calls(5)
        second.kill()
        await_calls(6)
        self.wait(lambda: len(calls(f"{system}.gone")) >= 2)
        for each in (first, second, third):
            each.kill()
            self.await_exit(each)
        return calls(system), calls(f"{system}.gone"), sorted(members, key=lambda x: x["addr"])

    def test_the_same_script_gets_the_same_and_the_list_has_the_same_fields(self):
        self.maxDiff = None
        ours, theirs = self.story("rapid"), self.story("serf")
        self.assertEqual(ours[:2], theirs[:2])
        for own, other in zip(ours[2], theirs[2], strict=True):
            self.assertEqual(own["protocol"].keys(), other.pop("protocol").keys())
            self.assertEqual({key: own[key] for key in other}, other)


class Handlers(AgentTest):
    def retag(self, count):
        for change in range(count):
            before = len(self.agents[0].sizes)
            self.request("/v1/tags", "PUT", {"change": str(change)})
            self.wait(lambda: len(self.agents[0].sizes) > before)

    def test_view_runs_once_for_each_change_and_handlers_run_in_order(self):
        agent = self.start(0, "--event-handler", "view=sleep 0.1; cat >>seen",
                           "--event-handler", "view=echo second >>seen")
        self.form(3)
        self.retag(3)
        printed = "".join(line + "\nsecond\n" for _, line in agent.said('"event":"view"'))
        self.wait(lambda: self.read("seen") == printed)

    def test_a_script_that_keeps_backends_by_name_ends_with_the_successor(self):
        script = self.write("keep", """while read -r name address rest; do
            if [ "$SERF_EVENT" = member-join ]; then echo "$address" >"backend.$name"
            else rm -f "backend.$name"; fi; done""")
        first = self.start(0, "--event-handler", "sh " + script, "--event-handler",
                           "view=cat >view.new; mv view.new view")
        self.form(3)
        for old, new, is_successor_first in ((3, 4, True), (5, 6, False)):
            self.start(old, "--name", f"web{old}")
            self.wait(lambda: self.read(f"backend.web{old}"))
            size = first.size
            if is_successor_first:
                self.start(new, "--name", f"web{old}")
                self.await_size(size + 1)
            self.agents[old].child.send_signal(signal.SIGSTOP)
            if not is_successor_first:
                self.await_size(size - 1)
                self.start(new, "--name", f"web{old}")
            self.wait(lambda: {ip_of(old), ip_of(new)} & {
                each["address"].split(":")[0] for each in json.loads(self.read("view"))["members"]
            } == {ip_of(new)})
            self.assertEqual(self.read(f"backend.web{old}"), ip_of(new) + "\n")

    def test_a_job_in_the_background_may_write_and_outlive_the_agent(self):
        job = "(until [ -e go ]; do sleep 0.1; done; echo x; echo y >&2; touch done) &"
        agent = self.start(0, "--event-handler", "view=" + job, "--event-handler", "view=touch ran")
        self.wait((self.folder / "ran").exists)
        agent.child.terminate()
        self.await_exit(agent)
        self.write("go", "")
        self.wait((self.folder / "done").exists)

    def test_a_handler_that_hangs_is_killed_with_its_children_and_the_next_still_runs(self):
        agent = self.start(0, "--handler-timeout", "300ms",
                           "--event-handler", "view=sleep 1000 & echo $! >>children; wait",
                           "--event-handler", "view=echo oh no; exit 7",
                           "--event-handler", "view=cat >latest")
        self.form(3)
        self.wait(lambda: '"size":3' in self.read("latest") and agent.said("status 7: oh no"))
        self.assertTrue(agent.said("timed out"))
        for child in self.read("children").split():
            self.assertNotIn("1000", self.read(f"/proc/{child}/cmdline"))

    def test_a_handler_that_lags_ends_at_the_latest_view_and_misses_no_member(self):
        self.start(0, "--probe-interval", "100ms", "--handler-timeout", "5m",
                   "--event-handler", "view=until [ -e go ]; do sleep 0.1; done; cat >latest",
                   "--event-handler", 'echo "$SERF_EVENT $(cut -f1)" >>seen')
        for host, name in enumerate(["stays", "passes"], 1):
            self.start(host, "--probe-interval", "100ms", "--name", name)
            self.await_size(host + 1)
        self.agents[2].child.terminate()
        self.await_size(2)
        self.retag(20)
        self.assertGreater(self.metric("rapid_handler_merged_changes_total"), 0)
        self.write("go", "")
        self.wait(lambda: '"change":"19"' in self.read("latest"))
        self.assertIn("member-join stays\n", self.read("seen"))
        self.assertNotIn("passes", self.read("seen"))

    def test_a_handler_gets_text_default_signals_and_none_of_our_sockets(self):
        self.start(0, "--name", HOSTILE, "--tag", f"$(touch pwned)={HOSTILE}", "--event-handler",
                   "cat >input; env | grep SERF >variables; ls -l /proc/self/fd/ >open; "
                   "grep -E 'Sig(Blk|Ign)' /proc/self/status >signals")
        self.wait(lambda: "SigIgn" in self.read("signals"))
        self.assertEqual((self.read("input").count("\t"), self.read("input").count("\n")), (3, 1))
        self.assertIn("SERF_TAG___TOUCH_PWNED_=<img", self.read("variables"))
        self.assert_inert(self.read("input") + self.read("variables"))
        self.assertNotIn("socket", self.read("open"))
        self.assertRegex(self.read("signals"), r"SigBlk:\s0+\nSigIgn:\s\w+0000\n")


class HealthChecks(AgentTest):
    def test_a_member_is_out_while_its_check_fails_or_hangs(self):
        self.form(2)
        self.write("check", "exit 1")
        sick = self.start(2, "--health-check", "sh check", "--health-check-interval", "50ms",
                          "--health-check-timeout", "1s")
        self.wait(lambda: sick.said("staying out"))
        self.assertEqual(self.request("/readyz", host=2).status, 503)
        self.write("check", "true")
        self.await_size(3)
        self.write("check", "sleep 1000")
        self.await_size(2)
        self.assertTrue(sick.said("timed out"))
        gone = self.get("/v1/history")["changes"][0]["removed"][0]
        self.assertEqual((gone["reason"], gone["sick"]), ("failed", True))
        self.write("check", "true")
        self.await_size(3)


class Nginx(AgentTest):
    def test_only_a_checked_address_and_port_reach_the_config(self):
        server_line = runpy.run_path(ROOT / "apps/examples/nginx/upstream.py")["server_line"]
        for port, line in [("80", "server [::1]:80;\n"), ("80; } }", ""), ("80\n", ""),
                           ("99999", ""), ("٨٠", ""), (HOSTILE, "")]:
            member = {"name": HOSTILE, "address": "[::1]:1",
                      "tags": {"role": "backend", "port": port}}
            self.assertEqual(server_line(member), line)

    def test_ten_killed_backends_make_one_reload(self):
        report = subprocess.run(
            ["env", f"PYTHONPATH={ROOT}/apps/bench", "/usr/bin/python3", "-B",
             ROOT / "apps/examples/nginx/experiment.py", "--only", "rapid", "--seconds", "5"],
            stdout=subprocess.PIPE, text=True, check=True).stdout
        self.assertRegex(report, r"\nreloads +1\n")
