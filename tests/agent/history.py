"""Checks the guarantees on what agents print, and knows nothing else of them."""
import json

from systems import Member


class Agent(Member):
    """Keeps its views."""

    def __init__(self, command, address):
        super().__init__(command)
        self.address = address
        self.views = []
        self.has_quorum = True

    def take_line(self, at, line):
        super().take_line(at, line)
        if line.startswith('{"event"'):
            event = json.loads(line)
            self.has_quorum = event["event"] in ("view", "quorum-restored")
            if event["event"] == "view":
                self.views.append(event)

    def own_id(self, view=None):
        members = (view or self.views[-1])["members"]
        return next((each["id"] for each in members if each["address"] == self.address), None)


def in_one_view(agents):
    return all(each.views and each.has_quorum and each.size == len(agents)
               and each.views[-1]["config_id"] == agents[0].views[-1]["config_id"]
               for each in agents)


def violations(agents):
    """Of agreement and validity, over all that these runs have printed."""
    chains = {}
    for agent in agents:
        latest = {}
        for view in agent.views:
            lineage, epoch = view["lineage"], view["epoch"]
            known = chains.setdefault(lineage, {}).setdefault(epoch, view)
            if (known["config_id"], known["members"]) != (view["config_id"], view["members"]):
                yield f"two views for epoch {epoch} of {lineage}"
            if epoch <= latest.get(lineage, 0):
                yield f"{agent.address} went back to epoch {epoch} of {lineage}"
            latest[lineage] = epoch
            if not agent.own_id(view):
                yield f"{agent.address} is not in its own view of epoch {epoch}"
    lineage_of = {}
    for lineage, chain in chains.items():
        before, removed = set(), set()
        for epoch, view in sorted(chain.items()):
            ids = {each["id"] for each in view["members"]}
            if ids & removed:
                yield f"a removed id has returned in epoch {epoch} of {lineage}"
            if any(lineage_of.setdefault(each, lineage) != lineage for each in ids):
                yield f"an id of epoch {epoch} of {lineage} is in another lineage too"
            removed |= before - ids
            before = ids
