"""Serf's command line. The same scripts run under Debian's serf and under ours."""
import base64
import json
import os
import re
import shutil
import subprocess

from agents import PATIENCE, AgentTest
from bridge import configure
from processes import BIN

PRELUDE = """set -e
until_true() {
  for _ in $(seq 600); do eval "$1" >/dev/null 2>&1 && return; sleep 0.1; done; false
}
alive() { until_true "[ \\$(serf members -status=alive | wc -l) = $1 ]"; }
start() {
  "$@" >>agents.log 2>&1 &
  until_true "grep -c 'agent running' agents.log | grep -x $((n += 1))"
}
trap 'kill -9 $(jobs -p) 2>/dev/null || true; wait' EXIT
"""
MEMBERS = """
mkdir conf.d
echo '{"node_name": "lb", "bind": "127.0.0.1", "log_level": "WARN"}' >conf.d/1.json
echo '{"tags": {"role": "lb"}}' >conf.d/2.json
start serf agent -config-dir conf.d
start serf agent -node=web1 -bind=127.0.0.2 -rpc-addr=127.0.0.2:7373 -tag role=web -join 127.0.0.1
start serf agent -node web2 -bind 127.0.0.3:7946 -rpc-addr 127.0.0.3:7373 -tags-file tags.json
serf join -rpc-addr=127.0.0.3:7373 127.0.0.1
alive 3
serf tags -rpc-addr=127.0.0.3:7373 -set role=web-canary
until_true "serf members | grep canary"
tr -d ' \\n' <tags.json; echo
serf members | sort
serf members -tag role=web
serf members -tag 'role=web.*' -name '.*2'
serf members -format=json -name=lb | grep -v -e '"m[ai][nx]"' -e '"version"'
serf info | grep -E 'name =|role =|members =|encrypted ='
SERF_RPC_ADDR=127.0.0.2:7373 serf leave
until_true "serf members -status=left | grep web1"
serf members -status=left
serf members -rpc-addr=127.0.0.9:7373 | cut -d: -f1
serf members -rpc-addr=127.0.0.9:7373 >/dev/null || echo "status $?"
"""
FAILURES = """
for n_ in 1 2 3; do
  start serf agent -node=n$n_ -bind=127.0.0.$n_ -rpc-addr=127.0.0.$n_:7373 -retry-join=127.0.0.1
done
alive 3
kill -9 $!
until_true "serf members -status=failed | grep n3"
serf members | sort
serf force-leave n3
until_true "serf members -status=left | grep n3"
serf members | sort
"""
EVENTS = """
cat >handler <<'END'
case $SERF_EVENT in
  user) echo "$SERF_SELF_NAME $SERF_USER_EVENT ${SERF_USER_LTIME:+timed} $(cat)" >>events ;;
  query) echo "$SERF_QUERY_NAME $SERF_TAG_ROLE $(cat)" ;;
esac
END
start serf agent -node=a -bind=127.0.0.1 -tag role=db -event-handler 'sh handler'
start serf agent -node=b -bind=127.0.0.2 -rpc-addr=127.0.0.2:7373 -role web -join=127.0.0.1 \\
  -event-handler 'user:deploy,query:load=sh handler'
alive 2
serf event -coalesce=false other
serf event deploy 'v 2'
until_true "[ \\$(wc -l <events) = 3 ]"
sort events
serf query -timeout=2s load now | sort
serf query -timeout=2s -tag 'role=w.*' load
serf query -timeout=2s -node=a -no-ack -format=json uptime
timeout 2 serf monitor -log-level=Info | grep -o 'EventMemberJoin: b 127.0.0.2'
"""
KEYS = """
old=MDEyMzQ1Njc4OWFiY2RlZg== new=MDEyMzQ1Njc4OWFiY2RlZjAxMjM0NTY3ODlhYmNkZWY=
echo "[\\"$old\\"]" >ring.json
start serf agent -node=a -bind=127.0.0.1 -keyring-file=ring.json
start serf agent -node=b -bind=127.0.0.2 -rpc-addr=127.0.0.2:7373 -encrypt=$old -join=127.0.0.1
alive 2
serf keys -install=$new
serf keys -use=$new
serf keys -remove=$old
serf keys -list | grep -o '\\[2/2]'
tr -d ' \\n' <ring.json
"""


class Serf(AgentTest):
    def run_script(self, program, script):
        home = self.folder / str(len(os.listdir()))
        (home / "bin").mkdir(parents=True)
        (home / "bin/serf").symlink_to(program)
        done = subprocess.run(["bash", "-c", PRELUDE + script], cwd=home, capture_output=True,
                              env={**os.environ, "PATH": f"{home}/bin:{os.environ['PATH']}"},
                              text=True, timeout=2 * PATIENCE)
        self.assertEqual(done.returncode, 0, [program, done, (home / "agents.log").read_text()])
        return re.sub(" +\n", "\n", done.stdout)

    def compare(self, script):
        self.maxDiff = None
        self.assertEqual(self.run_script(shutil.which("serf"), script),
                         self.run_script(BIN.resolve() / "rapid", script))

    def refusal(self, *words):
        done = subprocess.run([BIN / "rapid", "serf", *words], capture_output=True, text=True,
                              timeout=PATIENCE)
        self.assertEqual(done.returncode, 1)
        return done.stdout

    def test_members_tags_joins_and_leaves(self):
        self.compare(MEMBERS)

    def test_failures(self):
        self.compare(FAILURES)

    def test_events_and_queries(self):
        self.compare(EVENTS)

    def test_keys(self):
        self.compare(KEYS)

    def test_what_cannot_be_honoured_is_an_error(self):
        for words in (["-discover=x"], ["-replay"],
                      ["-config-file", self.write("c.json", '{"statsd_addr": "127.0.0.1:1"}')]):
            self.assertIn("cannot honour", self.refusal("agent", *words))
        self.assertIn("node_name", self.refusal("agent", "-config-file",
                                                self.write("c.json", '{"node_nam": "a"}')))
        self.assertIn("64", self.refusal("agent", "-config-file", self.write("c", "[" * 100_000)))

    def test_what_is_less_secure_than_our_defaults_is_said_at_any_log_level(self):
        configure("address add 10.7.0.1/32 dev lo")
        agent = self.cluster.start("rapid", "serf", "agent", "-log-level=err",
                                   "-advertise", "10.7.0.1", "-rpc-addr=0.0.0.0:7373")
        self.wait(lambda: agent.said("there is no key") and agent.said("has no rpc_auth"))

    def test_our_own_agent_takes_short_keys_and_hints_at_a_json_config(self):
        for length in (16, 24):
            key = self.write("key", base64.b64encode(os.urandom(length)))
            self.assertEqual(self.first_view("--key-file", key, "--http", "off")["size"], 1)
        config = self.write("serf.json", json.dumps({"node_name": "a"}))
        self.assertIn("rapid serf agent", self.rapid("agent", "--config", config, status=2))
