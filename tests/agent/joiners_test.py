"""A joiner that cannot get in names the cause."""
from agents import AgentTest, joining
from processes import firewall, ip_of


class Joiners(AgentTest):
    def await_cause(self, words, *flags):
        joiner = self.start(1, "--probe-interval", "200ms", *flags)
        self.wait(lambda: joiner.said(words))
        self.kill(1)
        return joiner

    def test_a_seed_that_is_not_there(self):
        self.await_cause("nothing listens at " + ip_of(0))
        firewall(f"ip daddr {ip_of(0)} drop")
        self.await_cause("its host is down or a firewall drops its port")

    def test_a_key_or_a_name_that_differs(self):
        keys = [self.write(f"key{i}", self.rapid("keygen")) for i in range(2)]
        self.start(0, "--key-file", keys[0])
        self.await_cause("it has a key, and this process has none")
        self.await_cause("it has another key", "--key-file", keys[1])
        self.kill(0)
        self.start(0)
        self.await_cause("not named", "--cluster", "other")

    def test_an_address_that_others_cannot_dial_is_not_blamed_on_the_key(self):
        self.start(0, "--key-file", self.write("key", self.rapid("keygen")))
        joiner = self.await_cause("advertise an address that it can dial", "--key-file", "key",
                                  "--advertise", ip_of(7))
        self.assertFalse(joiner.said("another key"))

    def test_a_port_that_is_open_for_one_protocol_or_to_the_seed_only(self):
        self.form(1)
        firewall(f"ip daddr {ip_of(1)} tcp dport 7946 drop")
        self.await_cause("open the port for TCP")
        firewall(f"ip daddr {ip_of(1)} udp dport 7946 drop")
        self.await_cause("open the port for UDP")
        firewall()
        for host in (2, 3, 4):
            self.start(host, *joining(0))
        self.await_size(4)
        others = "{ " + ", ".join(map(ip_of, (2, 3, 4))) + " }"
        firewall(f"ip saddr {ip_of(1)} ip daddr {others} drop",
                 f"ip daddr {ip_of(1)} ip saddr {others} drop")
        self.await_cause("not only the seeds")

    def test_a_cluster_with_no_quorum(self):
        for host in (0, 2, 3):
            self.start(host)
        self.await_size(3)
        self.kill(2, 3)
        self.await_cause("it has no quorum")

    def test_address_forms_that_are_not_supported(self):
        for flag in ("--bind", "--advertise", "--join"):
            for form in ("fe80::1%eth0", "[fe80::1%eth0]:7946"):
                self.assertIn("not supported", self.rapid("agent", flag, form, status=2))
