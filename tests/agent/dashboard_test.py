"""The dashboard, in headless Chromium. SCREENSHOTS=DIR keeps pictures of it."""
import http.server
import json
import os
import signal
import threading

from selenium.webdriver import Keys

from agents import HOSTILE, AgentTest
from browser import open_browser
from processes import firewall, ip_of


class Dashboard(AgentTest):
    @classmethod
    def setUpClass(cls):
        cls.browser = open_browser("host-resolver-rules=MAP other.test " + ip_of(0))
        cls.addClassCleanup(cls.browser.quit)

    def open(self, url=f"http://{ip_of(0)}:7380/"):
        self.browser.get(url)
        self.addCleanup(self.browser.get, "about:blank")

    def texts(self, selector):
        return self.browser.execute_script(
            "return [...document.querySelectorAll(arguments[0])].map((x) => x.textContent)",
            selector)

    def await_text(self, selector, part):
        self.wait(lambda: any(part in text for text in self.texts(selector)))

    def type(self, field, text):
        self.browser.find_element("id", field).send_keys(text)

    def picture(self, name):
        if "SCREENSHOTS" in os.environ:
            self.browser.save_screenshot(f"{os.environ['SCREENSHOTS']}/{name}.png")

    def serve(self, answer):
        """Runs a server of the test's own, which gives `answer(path)`. Returns its URL."""
        class Handler(http.server.BaseHTTPRequestHandler):
            def do_GET(self):
                kind, body = answer(self.path)
                self.wfile.write(f"HTTP/1.0 200 OK\r\nContent-Type: {kind}\r\n\r\n".encode() + body)
        server = self.enterContext(http.server.ThreadingHTTPServer(("127.0.0.1", 0), Handler))
        threading.Thread(target=server.serve_forever).start()
        self.addCleanup(server.shutdown)
        return f"http://127.0.0.1:{server.server_port}/"

    def test_an_application_shows_its_singletons_entities_and_links(self):
        members = [self.cluster.start_application("serving_member") for _ in range(2)]
        self.open()
        self.await_text("#singletons li", "<i>clock on " + ip_of(0))
        self.await_text("#entities li", ip_of(1))
        members[0].write_input("call\n")
        self.wait(lambda: sum(int(each.split()[-1]) for each in self.texts("#entities .tag")) == 10)
        self.await_text("#links li", "up " + ip_of(1))
        self.picture("patterns")

    def test_it_follows_a_real_cluster_until_the_agent_is_lost(self):
        for host in range(24):
            role = ["web", "db", "cache"][host % 3]
            self.start(host, "--name", f"{role}-{host // 3 + 1}", "--tag", f"role={role}",
                       "--tag", f"zone={'abcd'[host % 4]}", "--events", "summary")
        self.open()
        self.await_text("#shown", "24 of 24")
        self.assertEqual(self.texts("#state"), ["Quorum"])
        self.agents[23].child.terminate()
        self.await_text("#timeline div", "left cache-8")
        for host in (21, 22):
            self.agents[host].kill()
        self.await_text("#timeline div", "failed db-8 reported by ")
        self.await_text("#shown", "21 of 21")
        status = self.get("/v1/status")
        edges = len(status["observers"]) + len(status["subjects"])
        self.wait(lambda: len(self.texts("#edges path")) == edges)
        self.await_text("#edges text", " ms")
        subject = status["subjects"][0]
        firewall(f"ip saddr {ip_of(0)} ip daddr {subject['address'].split(':')[0]} drop")
        self.await_text("#pending li", f"{subject['name']} failing: 1 reporting, L 3, H 9")
        self.picture("cluster")
        self.type("search", "ROLE=db zone=b")
        self.assertEqual(self.texts("#members td:first-child"), ["db-1", "db-5"])
        for host in range(1, 21):
            self.agents[host].kill()
        self.await_text("#state", "No quorum")
        self.picture("no-quorum")
        self.agents[0].child.send_signal(signal.SIGSTOP)
        self.await_text("#state", "Agent lost")
        self.picture("lost")
        self.agents[0].child.send_signal(signal.SIGCONT)
        self.await_text("#state", "No quorum")
        loaded = self.browser.execute_script("return performance.getEntriesByType('resource')")
        self.assertEqual({each["name"].split("/")[2] for each in loaded}, {ip_of(0) + ":7380"})

    def test_it_asks_for_the_token_and_shows_names_and_tags_as_text(self):
        token = self.rapid("keygen")
        self.start(0, "--http-token-file", self.write("token", token))
        self.start(1, "--name", HOSTILE, "--tag", f"<b>={HOSTILE}")
        self.open()
        self.await_text("#state", "Locked")
        self.type("token", token)
        for selector in ["#members td", "#members .tag", "#timeline div", "#edges text"]:
            self.await_text(selector, "<img src=x")
        self.assertEqual(self.texts("img, b"), [])
        self.assert_inert("".join(self.texts("#members, #timeline")))
        self.picture("hostile")

    def test_it_marks_the_dead_and_tells_of_a_reform(self):
        long = "a-rather-long-name-in-some-region-worker-"
        for host in range(15):
            self.start(host, "--name", f"{long}{host}" if host % 2 else "W" * 40 if host else "web",
                       "--tag", ["role=db", "role=db-proxy", "backup-role=db"][host % 3])
        self.await_size(15, range(15))
        self.browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", {
            "width": 390, "height": 2200, "deviceScaleFactor": 1, "mobile": True})
        self.addCleanup(self.browser.execute_cdp_cmd, "Emulation.clearDeviceMetricsOverride", {})
        self.open()
        self.await_text("#shown", "15 of 15")
        self.type("search", "role=db")
        self.assertEqual(self.texts("#shown"), ["5 of 15"])
        self.type("search", Keys.BACKSPACE * 7)
        self.await_text("#edges text", " ms")
        boxes = self.browser.execute_script("""return [...document.querySelectorAll("#edges text")]
            .map((x) => x.getBoundingClientRect()).filter((x) => x.width)""")
        for i, box in enumerate(boxes):
            self.assertGreater(box["height"], 11)
            for other in boxes[:i]:
                self.assertFalse(all(box[low] < other[high] and other[low] < box[high] for low, high
                                     in (("left", "right"), ("top", "bottom"))), (box, other))
        labels = self.browser.execute_script("""return [...document.querySelectorAll(
            "#edges text:not(.faint)[text-anchor=end]")].map((x) => x.lastChild.data)""")
        self.assertEqual(len(set(labels)), 10)
        self.kill(*range(5, 15))
        self.wait(lambda: len(self.texts("#members .mark")) == 10)
        self.await_text("#pending li", "No answer from")
        self.await_text("#advice:not([hidden]) code", "rapid reform")
        self.picture("narrow")
        self.rapid("reform", host=1)
        self.await_text("#shown", "5 of 5")
        self.await_text("#timeline .story", "New lineage")
        self.assertNotRegex("".join(self.texts("#timeline")), "failed|took its address")
        self.picture("reformed")

    def test_it_marks_servers_that_do_not_answer(self):
        peers = ",".join(map(ip_of, (1, 2, 3)))
        for host in (1, 2, 3):
            self.agents[host] = self.cluster.start("rapid", "ensemble", "--peers", peers, "--bind",
                                                   ip_of(host), "--http", ip_of(host),
                                                   "--state-dir", f"server{host}")
        self.start(0, "--ensemble", peers)
        self.await_size(1)
        self.kill(2, 3)
        for host in (0, 1):
            self.open(f"http://{ip_of(host)}:7380/")
            self.wait(lambda: len(self.texts("#servers .mark")) == 2)
            self.await_text("#for-servers:not([hidden])", "rapid ensemble")

    def test_the_token_form_answers_each_try_even_with_storage_denied(self):
        token = self.rapid("keygen")
        self.start(0, "--http-token-file", self.write("token", token))
        source = 'Object.defineProperty(window, "sessionStorage", {get() { throw new Error(); }})'
        denial = self.browser.execute_cdp_cmd("Page.addScriptToEvaluateOnNewDocument",
                                              {"source": source})
        self.addCleanup(self.browser.execute_cdp_cmd, "Page.removeScriptToEvaluateOnNewDocument",
                        denial)
        self.open()
        self.await_text("#login:not([hidden])", "--http-token-file")
        for typed, answer in (("", "Enter the token"), ("x", "not the agent's"), ("y", "(try 3)"),
                              ("z" * 20_000, "too long"), (token, None)):
            self.browser.execute_script("document.getElementById('token').value = arguments[0]",
                                        typed)
            self.type("token", "\n")
            self.await_text(*(("#notice", answer) if answer else ("#state", "Quorum")))

    def test_a_page_of_another_origin_gets_nothing(self):
        self.form(1)
        self.open(self.serve(lambda _: ("text/html", b"<p>Another site")))
        outcomes = self.browser.execute_async_script("""
            const [url, done] = arguments;
            Promise.allSettled([fetch(url + "view"), fetch(url + "view", {mode: "no-cors"}),
                                fetch(url + "leave", {method: "POST", mode: "no-cors"})])
              .then((all) => done(all.map((x) => x.status)))""", f"http://{ip_of(0)}:7380/v1/")
        self.assertEqual(outcomes, ["rejected"] * 3)
        self.open("http://other.test:7380/v1/view")
        self.await_text("body", "by its IP address")
        self.assertEqual(self.get("/v1/status")["state"], "member")

    def test_with_2000_members_the_page_stays_small_and_all_can_be_found(self):
        def inflated(path):
            answer = self.request(path)
            body = answer.read()
            if path == "/v1/view":
                one = json.loads(body)["members"][0]
                body = json.dumps({"members": [{**one, "id": str(i), "name": f"node-{i}"}
                                               for i in range(2000)]}).encode()
            return answer.headers["Content-Type"], body

        self.form(1, "--tag", "role=web", "--tag", "zone=a")
        self.open(self.serve(inflated))
        self.await_text("#shown", "2000 of 2000")
        self.assertEqual(len(self.texts("#members tr")), 200)
        self.browser.find_element("id", "more").click()
        self.assertEqual(len(self.texts("#members tr")), 400)
        self.type("search", "node-1999")
        self.assertEqual(self.texts("#members td:first-child"), ["node-1999"])
