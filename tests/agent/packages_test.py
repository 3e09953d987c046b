"""The Debian packages, unpacked outside the checkout, and the Kubernetes manifest."""
import re
import subprocess

import yaml

from agents import ROOT, AgentTest
from processes import BIN, ip_of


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
        self.assertIn(".TH RAPID 1", self.read("root/usr/share/man/man1/rapid.1"))
        line = re.search("ExecStart=(.*)", self.read("root/lib/systemd/system/rapid.service"))[1]
        program, _, *flags = re.sub("(^| )/", rf"\1{self.folder}/root/", line).split()
        for host in range(3):
            self.start(host, *flags, "--state-dir", f"state{host}", program=program)
        self.await_size(3, range(3))
        self.assertEqual(output_of(program, "members", "--http", ip_of(2)).count("\n"), 4)
        self.assertIn(b"<title>Rapid", self.request("/").read())

    def test_the_manifests_arguments_found_a_cluster_that_answers_its_probes(self):
        service, pods = yaml.safe_load_all((ROOT / "packaging/kubernetes.yaml").read_text())
        self.assertTrue(service["spec"]["publishNotReadyAddresses"])
        [container] = pods["spec"]["template"]["spec"]["containers"]
        for name in ("key", "token"):
            self.write(name, self.rapid("keygen"))
        for host in range(pods["spec"]["replicas"]):
            words = " ".join(container["command"] + container["args"])
            for old, new in [("$(POD_IP)", ip_of(host)), ("$(POD_NAME)", f"rapid-{host}"),
                             ("/secret/", ""), ("=rapid ", f"={','.join(map(ip_of, range(3)))} ")]:
                words = words.replace(old, new)
            self.agents[host] = self.cluster.start(*words.split())
        self.wait(lambda: all(each.said('"size":3') for each in self.agents.values()))
        for probe in ("livenessProbe", "readinessProbe"):
            self.assertEqual(self.request(container[probe]["httpGet"]["path"]).status, 200)
