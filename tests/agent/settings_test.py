"""Flags, variables, the config file and reloads."""
import re
import signal

from agents import ROOT, AgentTest

CLEAN = 'name = "é"\nprobe-interval = "500ms"\njoin = ["127.0.0.1:7946"]\n[tags]\nrole = "db"\n'


class Settings(AgentTest):
    def test_every_command_has_help_with_an_example_and_every_flag_is_in_the_manual(self):
        commands = re.findall(r"^  (\w+)  ", self.rapid("--help"), re.M)
        self.assertEqual(len(commands), 15)
        for command in set(commands) - {"serf"}:  # That has Serf's help.
            text = self.rapid(command, "--help")
            self.assertIn("Example", text)
            self.assertIn(command, (ROOT / "packaging/rapid.1").read_text())
            for flag in re.findall(r"^  (--[\w-]+)", text, re.M):
                self.assertIn(flag, (ROOT / "docs/agent.md").read_text())
        self.assertRegex(self.rapid("--version"), r"^rapid \d+\.\d+\.\d+\n$")

    def test_a_mistyped_word_gets_a_suggestion(self):
        for words, remedy in [(["agnet"], "rapid agent?"), (["agent", "--bnid", "x"], "--bind?"),
                              (["agent", "--key_file=x"], "--key-file?"),
                              (["agent", "-node=x"], "--name?"),
                              (["members", "--fromat", "json"], "--format?"),
                              (["agent", "--event-handler", "member-joined=x"], "member-join?"),
                              (["agent", "--zzzzzz"], "rapid agent --help")]:
            self.assertIn(remedy, self.rapid(*words, status=2))

    def test_flags_beat_variables_which_beat_the_file(self):
        config = self.write("a.toml", 'name = "file"\n[tags]\na = "file"\nb = "file"\nc = "file"')
        variables = {"RAPID_CONFIG": config, "RAPID_NAME": "variable",
                     "RAPID_TAG": "b=variable,c=variable"}
        member = self.first_view("--tag", "c=flag", variables=variables)["members"][0]
        self.assertEqual(member["name"], "variable")
        self.assertEqual(member["tags"], {"a": "file", "b": "variable", "c": "flag"})
        member = self.first_view("--name", "[flag]", variables=variables)["members"][0]
        self.assertEqual(member["name"], "[flag]")

    def test_a_file_as_people_save_it_reads_as_a_clean_one(self):
        for variant in [CLEAN, "\ufeff" + CLEAN, CLEAN.encode("utf-16"), CLEAN.encode("utf-16-be"),
                        CLEAN.replace("\n", "\r\n"), CLEAN.replace("\n", "  \n"), CLEAN.strip(),
                        CLEAN.replace("probe-", "probe_"), re.sub(r'\[(".*")\]', r"\1", CLEAN),
                        CLEAN.replace('[tags]\nrole = "db"', 'tags = "role=db"')]:
            member = self.first_view("--config", self.write("a.toml", variant))["members"][0]
            self.assertEqual((member["name"], member["tags"]), ("é", {"role": "db"}))

    def test_a_path_in_the_file_starts_at_its_folder(self):
        (self.folder / "etc").mkdir()
        self.write("etc/key", self.rapid("keygen"))
        self.first_view("--config", self.write("etc/a.toml", 'key_file = "key"\nstate-dir = "s"'))
        self.assertTrue((self.folder / "etc/s").is_dir())

    def test_a_bad_file_names_itself_the_line_and_the_cause(self):
        for line, cause in [('bnid = "x"', "did you mean bind?"), ("name = x", "not valid TOML"),
                            ('name = ["a"]', "not a list"),
                            ("probe-interval = 5", "not a duration"),
                            ('bind = "127.0.0.1:99999"', "99999"), ('events = "all"', "full|"),
                            ('key-file = "none"', "cannot read"), ("tags = {v = 1.10}", "quotes"),
                            ('tags = {join = ["a"]}', "above [tags]"), ('name = "\\u0000"', "NUL"),
                            (b'name = "\xe9"', "utf-8")]:
            content = b"# ok\n" + (line if type(line) is bytes else line.encode())
            path = self.write("a.toml", content)
            error = self.rapid("agent", "--config", path, status=2)
            self.assertIn(f"{path}, line 2: ", error)
            self.assertIn(cause, error)

    def reload(self, config, outcome):
        self.write("a.toml", config)
        before = len(self.agents[0].said(outcome))
        self.agents[0].child.send_signal(signal.SIGHUP)
        self.wait(lambda: len(self.agents[0].said(outcome)) > before)

    def test_sighup_warns_that_a_new_token_takes_a_restart(self):
        self.start(0, "--http-token-file", self.write("token", "a" * 16))
        self.write("token", "b" * 16)
        self.reload("", "reloaded")
        self.assertTrue(self.agents[0].said("token has changed, which takes a restart"))
        self.assertIn("token is wrong",
                      self.rapid("status", "--http-token-file", "token", host=0, status=1))

    def test_sighup_reloads_tags_keys_and_handlers_or_after_an_error_nothing(self):
        old, new = self.rapid("keygen").strip(), self.rapid("keygen").strip()
        self.start(0, "--key-file", self.write("keys", old),
                   "--config", self.write("a.toml", "[tags]\na = 1\nb = 1"))
        self.request("/v1/tags", "PATCH", {"api": "1"})
        self.write("keys", f'["{old}", "{new}"]')
        handler = 'event-handler = "view=cat >>seen"\n'
        for bad in ["tags = {", "nmae = 1", f'tags = {{a = "{"x" * 5000}"}}']:
            self.reload(handler + bad, "stay as they were")
            self.assertEqual(self.get("/v1/tags"), {"a": "1", "b": "1", "api": "1"})
            self.assertEqual(len(self.get("/v1/keys")["keys"]), 1)
        self.assertEqual(self.read("seen"), "")
        self.reload(handler + 'name = "other"\n[tags]\na = 2', "reloaded")
        self.wait(lambda: '"tags":{"a":"2","api":"1"}' in self.read("seen"))
        self.assertEqual(len(self.get("/v1/keys")["keys"]), 2)
        self.assertTrue(self.agents[0].said("name has changed, which takes a restart"))

    def test_an_address_for_http_is_needed_only_if_it_was_asked_for(self):
        self.start(0, "--http", "127.0.0.1")
        self.assertEqual(self.first_view()["size"], 1)
        self.assertIn("in use", self.rapid("agent", "--http", "127.0.0.1:7380", status=1))
        self.assertIn("no token", self.rapid("agent", "--http", "0.0.0.0:7381", status=2))

    def test_beyond_loopback_it_runs_with_insecure(self):
        self.cluster.start("ip", "address", "add", "10.9.9.9/32", "dev", "lo").child.wait()
        self.assertIn("--insecure", self.rapid("agent", "--bind", "10.9.9.9", status=2))
        member = self.first_view("--bind", "0.0.0.0", "--insecure")["members"][0]
        self.assertEqual(member["address"], "10.9.9.9:7946")
