"""The commands that talk to an agent."""
import json
import signal

from agents import HOSTILE, AgentTest
from processes import ip_of


class Commands(AgentTest):
    def test_with_no_agent_each_says_how_to_start_one(self):
        for command in ["members", "watch", "status", "tags", "keys", "leave", "reform"]:
            self.assertRegex(self.rapid(command, status=1), "no agent.*start one with rapid agent")

    def test_tables_are_aligned_and_filtered(self):
        self.start(0, "--name", "日本", "--tag", "role=db")
        self.start(1, "--name", "a-long-name", "--tag", "role=web")
        self.await_size(2)
        head, first, second = self.rapid("members", host=0).splitlines()
        columns = [head.index("ADDRESS"), first.index("127") + 2, second.index("127")]
        self.assertEqual(columns, [13] * 3)
        listed = json.loads(self.rapid("members", "--tag", "role=web", "--format", "json", host=0))
        self.assertEqual([each["name"] for each in listed["members"]], ["a-long-name"])

    def test_names_and_tags_from_others_stay_text(self):
        self.start(0, "--log-level", "debug", "--event-handler", "cat; exit 1")
        watch = self.cluster.start("rapid", "watch", "--http", ip_of(0))
        self.wait(lambda: watch.said("joined"))
        self.start(1, "--name", HOSTILE, "--tag", f"k{HOSTILE.replace('=', '')}={HOSTILE}")
        self.wait(lambda: watch.said("<img") and len(self.agents[0].said("<img")) > 1)
        for command in ["members", "status"]:
            for form in ["table", "json"]:
                text = self.rapid(command, "--format", form, host=0)
                self.assertIn("<img", text)
                self.assert_inert(text)
        self.assertEqual(self.rapid("members", host=0).count("\n"), 3)
        self.assertEqual(self.get("/v1/view")["members"][1]["name"], HOSTILE)
        for _, line in self.agents[0].lines + watch.lines:
            self.assertRegex(line, r"^(\{|\[20|epoch)")
            self.assert_inert(line)

    def test_tags_change_and_then_the_agent_leaves(self):
        self.form(2, "--tag", "old=1", "--tag", "kept=1")
        self.rapid("tags", "--set", "new=a=b", "--delete", "old", host=1)
        self.wait(lambda: self.get("/v1/view")["members"][1]["tags"] == {"kept": "1", "new": "a=b"})
        self.assertIn("limit", self.rapid("tags", "--set", "k=" + "x" * 5000, host=1, status=1))
        self.assertNotIn("xx", self.rapid("tags", host=1))
        self.assertEqual(self.rapid("leave", host=1), "The agent has left.\n")
        self.assertEqual(self.await_exit(self.agents[1]), 0)
        self.await_size(1)
        self.assertEqual(self.get("/v1/view")["removed"][0]["reason"], "left")

    def test_a_leave_that_no_quorum_confirms_says_so(self):
        self.form(3, "--probe-interval", "300ms")
        for host in (0, 1):
            self.agents[host].kill()
        self.assertIn("not confirmed", self.rapid("leave", host=2))
        self.assertEqual(self.await_exit(self.agents[2]), 0)

    def test_keys_rotate(self):
        old, new = (self.write(name, self.rapid("keygen")) for name in ("old", "new"))
        self.form(3, "--key-file", old)
        self.assertIn("127.1.0.", self.rapid("keys", "use", new, host=0, status=1))
        for step in [("install", new), ("use", new), ("remove", old)]:
            self.rapid("keys", *step, host=1)
        [key] = json.loads(self.rapid("keys", "--format", "json", host=2))["keys"]
        self.assertEqual((key["held_by"], key["used_by"]), (3, 3))
        self.form(4, "--key-file", new)

    def test_a_key_file_that_lags_behind_a_rotation_does_not_undo_it(self):
        old, new = (self.write(name, self.rapid("keygen")) for name in ("old", "new"))
        flags = [["--key-file", self.write(f"keys{host}", self.read("old")),
                  "--state-dir", f"state{host}"] for host in range(3)]
        for host in range(3):
            self.start(host, *flags[host])
        self.await_size(3, range(3))
        for step in [("install", new), ("use", new), ("remove", old)]:
            self.rapid("keys", *step, host=0)
        for host in (1, 2):
            self.write(f"keys{host}", json.dumps([self.read(x).strip() for x in ("old", "new")]))
        self.agents[1].child.send_signal(signal.SIGHUP)
        self.wait(lambda: self.agents[1].said("configured keys have changed"))
        [key] = self.get("/v1/keys", host=1)["keys"]
        self.assertEqual((key["held_by"], key["used_by"]), (3, 3))
        self.agents[2].child.terminate()
        self.await_exit(self.agents[2])
        self.start(2, *flags[2])
        self.await_size(3, range(3))
        self.assertEqual(self.get("/v1/keys", host=2)["keys"], [key])

    def test_a_key_in_place_of_its_file_is_not_echoed(self):
        key = self.rapid("keygen").strip()
        for words in [("keys", "install"), ("agent", "--key-file"), ("tags", "--http-token-file")]:
            error = self.rapid(*words, key, status=2)
            self.assertIn("path of a file", error)
            self.assertNotIn(key, error)

    def test_a_tag_cannot_be_set_and_deleted_at_once(self):
        self.assertIn("both", self.rapid("tags", "--set", "x=1", "--delete", "x", status=2))

    def test_reform_is_refused_until_the_quorum_is_lost(self):
        self.form(3, "--probe-interval", "300ms")
        watch = self.cluster.start("rapid", "watch", "--format", "json", "--http", ip_of(2))
        self.assertIn("not lost its quorum", self.rapid("reform", host=2, status=1))
        for host in (0, 1):
            self.agents[host].kill()
        self.wait(lambda: watch.said("quorum-lost"))
        self.assertRegex(self.rapid("status", host=2), "state +no-quorum")
        self.assertEqual(self.request("/readyz", host=2).status, 503)
        self.assertEqual(self.request("/healthz", host=2).status, 200)
        self.rapid("reform", host=2)
        self.wait(lambda: watch.said("forked_from"))
        self.agents[2].kill()
        self.assertEqual(self.await_exit(watch), 1)
