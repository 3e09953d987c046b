"""The Debian packages, unpacked outside the checkout, and the Kubernetes manifest."""
import http.client
import re
import signal
import subprocess
from pathlib import Path

import yaml

from agents import ROOT, AgentTest
from bridge import Bridge, configure
from processes import BIN, ip_of
from systems import Member


def output_of(*command):
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


class Packages(AgentTest):
    def test_the_packaged_agent_runs_a_cluster_as_its_unit_would(self):
        output_of("cpack", "--config", BIN.parent / "CPackConfig.cmake", "-B", self.folder)
        [agent], [library] = self.folder.glob("rapid_*.deb"), self.folder.glob("librapid-dev_*.deb")
        self.assertIn("libcaf-core", output_of("dpkg-deb", "--field", agent, "Depends"))
        self.assertIn("/etc/rapid/rapid.toml", output_of("dpkg-deb", "--info", agent, "conffiles"))
        for part in ["include/rapid/rapid.hpp", "librapid.a", "rapid-config.cmake", "rapid.pc"]:
            self.assertIn(part, output_of("dpkg-deb", "--contents", library))
        output_of("dpkg-deb", "--extract", agent, "root")
        self.assertIn(".TH RAPID 1", output_of("zcat", "root/usr/share/man/man1/rapid.1.gz"))
        line = re.search("ExecStart=(.*)", self.read("root/lib/systemd/system/rapid.service"))[1]
        program, _, *flags = re.sub("(^| )/", rf"\1{self.folder}/root/", line).split()
        for host in range(3):
            self.start(host, *flags, "--state-dir", f"state{host}", program=program)
        self.await_size(3, range(3))
        self.assertEqual(output_of(program, "members", "--http", ip_of(2)).count("\n"), 4)
        self.assertIn(b"<title>Rapid", self.request("/").read())
        self.check_policy(agent, library)

    def check_policy(self, agent, library):
        output_of("lintian", "--fail-on", "error", agent, library)
        unit = self.read("root/lib/systemd/system/rapid.service")
        self.assertIn("ExecReload=/bin/sh ", unit)
        self.write("rapid.service", unit.replace("/usr/bin/", f"{self.folder}/root/usr/bin/"))
        verified = subprocess.run(["systemd-analyze", "verify", "--man=no", "./rapid.service"],
                                  capture_output=True, text=True)
        self.assertEqual((verified.returncode, verified.stderr), (0, ""))
        output_of("dpkg-deb", "--control", agent, "scripts")
        for script in ("postinst", "prerm", "postrm"):
            self.assertNotRegex(self.read("scripts/" + script), "systemctl.*(start|stop|--now)")
        (self.folder / "root/var/lib/rapid").mkdir(parents=True)
        keys = [Path(self.write(path, "secret"))
                for path in ("root/var/lib/rapid/keys", "root/etc/rapid/cluster.key")]
        output_of("env", f"DPKG_ROOT={self.folder}/root", "scripts/postrm", "purge")
        self.assertFalse(any(each.exists() for each in keys))


class Kubernetes(AgentTest):
    """Each pod is a network namespace, and dnsmasq plays the headless service."""

    def setUp(self):
        super().setUp()
        manifest = yaml.safe_load_all((ROOT / "packaging/kubernetes.yaml").read_text())
        self.service, self.pods, self.budget = manifest
        [self.container] = self.pods["spec"]["template"]["spec"]["containers"]
        self.bridge = self.enterContext(Bridge(self.cluster, 5, 0))
        configure("address add 10.7.255.1/16 dev bridge0")
        (self.folder / "secret").mkdir()
        for name in ("key", "token"):
            self.write("secret/" + name, self.rapid("keygen"))
        self.write("resolv.conf", "nameserver 10.7.255.1\nsearch default.svc.cluster.test\n")
        self.write("hosts", "")
        self.dns = self.cluster.start(
            "dnsmasq", "--no-daemon", "--conf-file=/dev/null", "--no-resolv", "--no-hosts",
            "--bind-interfaces", "--listen-address=10.7.255.1", "--local=/test/",
            f"--addn-hosts={self.folder}/hosts")
        self.wait(lambda: self.dns.said("/hosts"))

    def in_pod(self, host, words):
        own = {"metadata.name": f"rapid-{host}", "status.podIP": Bridge.ip_of(host)}
        variables = {
            each["name"]: each.get("value") or own[each["valueFrom"]["fieldRef"]["fieldPath"]]
            for each in self.container["env"]}
        words = [*(f"{name}={value}" for name, value in variables.items()), *words]
        words = [re.sub(r"\$\((\w+)\)", lambda found: variables[found[1]], word)
                 .replace("/secret/", f"{self.folder}/secret/") for word in words]
        return [*self.bridge.on(host), "unshare", "--mount", "--pid", "--fork", "--kill-child",
                "sh", "-c", 'mount --bind resolv.conf /etc/resolv.conf && exec env "$@"', "sh",
                f"PATH={BIN}", *words]

    def have_pods(self, hosts):
        self.write("hosts", "".join(f"{Bridge.ip_of(host)} rapid.default.svc.cluster.test\n"
                                    for host in hosts))
        self.dns.child.send_signal(signal.SIGHUP)
        for host in set(hosts) - set(self.agents):
            self.agents[host] = self.cluster.adopt(Member(
                self.in_pod(host, self.container["command"] + self.container["args"])))
        self.await_size(3, hosts)
        for host in hosts:
            for probe in ("livenessProbe", "readinessProbe"):
                link = http.client.HTTPConnection(Bridge.ip_of(host), 7380)
                self.addCleanup(link.close)
                link.request("GET", self.container[probe]["httpGet"]["path"])
                self.assertEqual(link.getresponse().status, 200)

    def test_the_manifest_heals_when_two_of_three_pods_return_at_new_addresses(self):
        self.assertTrue(self.service["spec"]["publishNotReadyAddresses"])
        self.assertIn("podAntiAffinity", self.pods["spec"]["template"]["spec"]["affinity"])
        self.assertEqual(self.budget["spec"]["maxUnavailable"], 1)
        self.have_pods(range(self.pods["spec"]["replicas"]))
        self.kill(1, 2)
        self.bridge.unplug([1, 2])
        self.have_pods([0, 3, 4])
        self.assertEqual(output_of(*self.in_pod(0, ["rapid", "members"])).count("rapid-"), 3)
