"""The HTTP API: its description, its guards, its limits, and Prometheus."""
import json
import re
import socket
import subprocess
import urllib.request

import jsonschema
import yaml

from agents import HOSTILE, ROOT, AgentTest
from processes import firewall, ip_of

SPEC = yaml.safe_load((ROOT / "docs/openapi.yaml").read_text())


def resolved(part):
    """With references filled in, and no field allowed that is not described."""
    if isinstance(part, list):
        return [resolved(each) for each in part]
    if not isinstance(part, dict):
        return part
    if "$ref" in part:
        kind, name = part["$ref"].split("/")[2:]
        return resolved(SPEC["components"][kind][name])
    strict = {"additionalProperties": False} if "properties" in part else {}
    return {**{key: resolved(value) for key, value in part.items()}, **strict}


def next_event(stream):
    return json.loads(next(line for line in stream if line.startswith(b"data: "))[6:])


class Routes(AgentTest):
    def check(self, path, method):
        operation = resolved(SPEC["paths"][path][method])
        body = operation.get("requestBody", {}).get("content", {}).get("application/json", {})
        answer = self.request(path, method.upper(), body.get("example"))
        responses = operation["responses"]
        described = responses.get(str(answer.status)) or responses["default"]
        kind = answer.headers.get_content_type()
        self.assertIn(kind, described["content"])
        if kind == "application/json":
            jsonschema.validate(json.load(answer), described["content"][kind]["schema"])
        return answer.status

    def test_a_view_that_has_been_printed_is_served(self):
        for host in range(30):
            agent = self.launch(host)
            self.wait(lambda: agent.views)
            self.assertEqual(self.get("/v1/view", host)["size"], 1)
            self.kill(host)

    def test_the_server_does_what_the_openapi_file_says_and_no_more(self):
        source = (ROOT / "apps/http/api.cpp").read_text()
        self.assertEqual(set(re.findall(r'\{"(/[^"]*)",', source)), set(SPEC["paths"]))
        self.form(4, "--key-file", self.write("key", self.rapid("keygen")))
        self.agents[3].kill()
        self.await_size(3)
        for path in sorted(SPEC["paths"], key=lambda path: path == "/v1/leave"):
            for method in ["get", "put", "patch", "delete", "options", "post"]:
                with self.subTest(f"{method} {path}"):
                    if method in SPEC["paths"][path]:
                        self.assertEqual(self.check(path, method), 409 if "reform" in path else 200)
                    else:
                        self.assertEqual(self.request(path, method.upper()).status, 405)

    def test_it_holds_with_alerts_pending_and_before_the_first_view(self):
        self.start(0, "--join", ip_of(9))
        paths = ("/v1/view", "/readyz", "/v1/status")
        self.assertEqual([self.check(path, "get") for path in paths], [503, 503, 200])
        self.start(9, "--join", ip_of(9), "--expect", "1")
        self.start(1)
        self.await_size(3)
        firewall(f"ip saddr {ip_of(0)} ip daddr {ip_of(1)} drop")
        self.wait(lambda: self.get("/v1/status")["pending"])
        self.check("/v1/status", "get")

    def test_clients_wait_for_a_later_view_or_follow_all(self):
        self.form(2)
        first = self.get("/v1/view")
        stream = self.request("/v1/events")
        self.assertEqual(next_event(stream)["joined"], first["members"])
        with socket.create_connection((ip_of(0), 7380)) as waiting:
            waiting.sendall(f"GET /v1/view?after={first['epoch']} HTTP/1.0\r\n\r\n".encode())
            self.assertEqual(self.get(f"/v1/view?after={first['epoch'] - 1}"), first)
            self.assertEqual(self.get("/v1/view?after=99&lineage=other"), first)
            self.form(3)
            later = json.loads(waiting.makefile().read().partition("\n\n")[2])
        self.assertEqual((later["size"], later), (3, next_event(stream)))

    def test_head_date_and_expect(self):
        self.form(1)
        for path in ("/", "/healthz", "/metrics", "/v1/view", "/v1/events"):
            with socket.create_connection((ip_of(0), 7380), 60) as link:
                link.sendall(f"HEAD {path} HTTP/1.1\r\nConnection: close\r\n\r\n".encode())
                self.assertRegex(link.makefile("rb").read(),
                                 rb"(?s)^HTTP/1.1 200 .*Date: \w{3}, \d\d \w{3} .* GMT.*\r\n\r\n\Z")
        with socket.create_connection((ip_of(0), 7380), 60) as link:
            link.sendall(b"PUT /v1/tags HTTP/1.1\r\nExpect: 100-continue\r\n"
                         b"Content-Length: 2\r\n\r\n")
            self.assertIn(b" 100 Continue", link.recv(100))
            link.sendall(b"{}")
            self.assertIn(b" 200 OK", link.recv(100))

    def test_the_stream_passes_nginx_at_its_defaults(self):
        self.form(1)
        self.folder.chmod(0o755)
        paths = "".join(f"{kind}_temp_path {kind};"
                        for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
        self.cluster.start("nginx", "-p", str(self.folder), "-e", "stderr", "-c", self.write(
            "nginx.conf", f"""daemon off; master_process off; pid pid; events {{}}
            http {{ access_log off; {paths} server {{ listen {ip_of(1)}:7380;
                    location / {{ proxy_pass http://{ip_of(0)}:7380; }} }} }}"""))
        self.wait(lambda: self.read("pid"))
        stream = self.request("/v1/events", host=1)
        self.assertEqual(next_event(stream)["size"], 1)
        self.start(2)
        self.assertEqual(next_event(stream)["size"], 2)

    def test_bad_requests_get_an_error_and_change_nothing(self):
        self.start(0, "--tag", "a=b")
        for status, *request in [
                (404, "/v2"), (400, "/v1/view?after=x"), (400, "/v1/view?afetr=1"),
                (400, "/v1/tags", "PUT", "{"), (400, "/v1/tags", "PUT", "[" * 30000 + "]" * 30000),
                (400, "/v1/tags", "PUT", '{"a":' * 9000 + "1" + ',"b":1}' * 9 + "}" * 8991),
                (400, "/v1/tags", "PUT", {"a": 1}), (400, "/v1/tags", "PUT", {"": "x"}),
                (400, "/v1/tags", "PUT"), (400, "/v1/keys", "POST", {"step": "x"}),
                (413, "/v1/tags", "PUT", " " * 70000 + "{}"),
                (413, "/v1/tags", "PUT", iter([b" " * 40000] * 2 + [b"{}"])),
                (431, "/v1/view", "GET", None, {"X": "x" * 20000})]:
            answer = self.request(*request)
            self.assertEqual((answer.status, list(json.load(answer))), (status, ["error"]))
        self.assertEqual(self.get("/v1/tags"), {"a": "b"})


class Guards(AgentTest):
    def test_another_origin_can_neither_read_nor_change_even_by_rebinding(self):
        self.start(0)
        for headers in [{"Origin": "http://other.test"}, {"Origin": "null"},
                        {"Origin": f"http://{ip_of(0)}:81"}, {"Sec-Fetch-Site": "cross-site"},
                        {"Host": "other.test:7380", "Origin": "http://other.test:7380"},
                        {"Host": "127.0.0.1.other.test"}, {"Host": "localhost.other.test"}]:
            for path, method in [("/v1/view", "GET"), ("/healthz", "GET"), ("/v1/leave", "POST")]:
                answer = self.request(path, method, headers=headers)
                self.assertEqual(answer.status, 403, headers)
                self.assertNotIn("Access-Control", str(answer.headers))
        for headers in [{"Origin": f"http://{ip_of(0)}:7380"}, {"Host": "localhost:7380"}]:
            self.assertEqual(self.request("/v1/status", headers=headers).status, 200)

    def test_with_a_token_only_the_probes_and_the_empty_page_are_open(self):
        token = self.rapid("keygen").strip()
        file = self.write("token", (token + " \r\n").encode("utf-16"))
        self.start(0, "--http", "0.0.0.0", "--http-token-file", file)
        self.await_size(1)
        for path, methods in SPEC["paths"].items():
            for method, operation in methods.items():
                for shown in ["", "Bearer ", f"Bearer {token[:-1]}x", f"Bearer {token}x"]:
                    answer = self.request(path, method.upper(), headers={"Authorization": shown})
                    self.assertEqual(answer.status, 200 if operation.get("security") == [] else 401)
        self.assertEqual(self.request("/readyz", headers={"Host": "other.test"}).status, 401)
        self.assertIn("--http-token-file", self.rapid("members", host=0, status=1))
        self.assertIn(ip_of(0), self.rapid("members", "--http-token-file", file, host=0))


class Limits(AgentTest):
    def connect(self, text):
        link = self.enterContext(socket.socket())
        link.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1024)
        link.connect((ip_of(0), 7380))
        link.sendall(text)
        return link

    def test_slow_clients_and_many_streams_starve_neither_probes_nor_the_protocol(self):
        self.form(3)
        follower = self.request("/v1/events")
        for _ in range(400):
            self.connect(b"GET /v1/events HTTP/1.1\r\n\r\n")
        for _ in range(1500):
            self.connect(b"GET /v1/view HTTP/1.1\r\nX: ")
        self.assertEqual(self.request("/healthz").status, 200)
        self.assertEqual(self.request("/v1/events").status, 503)
        self.form(4)
        self.assertEqual([next_event(follower)["size"] for _ in range(2)], [3, 4])
        self.assertGreater(self.metric('rapid_http_drops_total{cause="connections_full"}'), 1000)
        self.wait(lambda: self.cluster.idle(1)
                  or self.metric('rapid_http_drops_total{cause="timeout"}'))
        self.assertFalse(any(each.said('"reason"') for each in self.agents.values()))


class Prometheus(AgentTest):
    def test_metrics_count_what_happens_and_pass_promtool(self):
        self.start(0)
        self.start(1, "--name", HOSTILE)
        self.form(5)
        self.agents[4].kill()
        self.await_size(4)
        self.wait(lambda: b"<img" in self.request("/metrics").read())
        text = self.request("/metrics").read()
        subprocess.run(["promtool", "check", "metrics"], input=text, check=True)
        self.assert_inert(text.decode())
        self.assertEqual(self.metric("rapid_members"), 4)
        self.assertEqual(self.metric("rapid_views_total"), len(self.agents[0].sizes))
        for name in ["alerts_raised_total", 'decisions_total{path="fast"}', "sent_bytes_total",
                     "probe_round_trip_seconds_sum", 'state{state="member"}']:
            self.assertGreater(self.metric("rapid_" + name), 0, name)
        with socket.socket(type=socket.SOCK_DGRAM) as stranger:
            stranger.sendto(b"\x08", (ip_of(0), 7946))
        self.wait(lambda: self.metric('rapid_drops_total{cause="malformed"}') == 1)

    def test_a_real_prometheus_finds_and_scrapes_the_members(self):
        token = self.write("token", self.rapid("keygen"))
        flags = ("--http-token-file", token, "--tag", "role=db")
        self.start(0, *flags)
        self.start(1, *flags, "--name", HOSTILE, "--tag", f"odd key!={HOSTILE}")
        self.start(2, *flags, "--tag", "metrics-port=7381", "--http", ip_of(2) + ":7381")
        self.form(4)
        job = re.search("```yaml\n(.*?)```", (ROOT / "docs/http.md").read_text(), re.S)[1]
        job = job.replace("127.0.0.1", ip_of(0)).replace("/etc/prometheus/rapid.token", token)
        config = {"global": {"scrape_interval": "1s"}, **yaml.safe_load(job)}
        self.cluster.start("prometheus", "--web.listen-address=127.0.0.1:9090",
                           "--storage.tsdb.path=data",
                           "--config.file=" + self.write("prometheus.yml", yaml.dump(config)))

        def scraped():
            try:
                opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
                with opener.open("http://127.0.0.1:9090/api/v1/query?query=rapid_members") as got:
                    return {each["metric"]["instance"] for each in json.load(got)["data"]["result"]}
            except OSError:
                return set()
        self.wait(lambda: scraped() == {ip_of(0) + ":7380", ip_of(1) + ":7380", ip_of(2) + ":7381"})
