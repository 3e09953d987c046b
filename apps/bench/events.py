"""How soon an event is everywhere, beside Serf."""
import time

from figures import Effort, Figures, progress, spread
from processes import Cluster, ip_of

SYSTEMS = {"rapid": (["rapid", "serf"], "received the event "),
           "serf": (["serf"], "Received event: user-event: ")}


def spread_times(effort: Effort, program: list[str], mark: str) -> list[float]:
    """Both get the same command lines. The clock starts with the command that sends the event."""
    size, times = effort.choose(100, 4), []
    with Cluster() as cluster:
        agents = []
        for host in range(size):
            agents.append(cluster.start(
                *program, "agent", f"-node=n{host}", f"-bind={ip_of(host)}",
                f"-rpc-addr={ip_of(host)}:7373", *([f"-join={ip_of(0)}"] if host else [])))
            cluster.wait(lambda: agents[-1].said("EventMemberJoin"))
        cluster.wait(lambda: all(len(x.said("EventMemberJoin")) >= size for x in agents), 300)
        cluster.idle(effort.choose(10, 0))
        for number in range(effort.choose(10, 1)):
            for each in agents:
                each.lines.clear()
            began = time.monotonic()
            cluster.start(*program, "event", f"-rpc-addr={ip_of(number % size)}:7373",
                          "-coalesce=false", f"e{number}")
            # Gossip can miss a member, which then waits for Serf's periodic exchange of state.
            cluster.wait(lambda: all(each.said(f"{mark}e{number}") for each in agents), 300)
            times.append((max(x.said(f"{mark}e{number}")[0][0] for x in agents) - began) * 1e3)
            cluster.idle(effort.choose(1, 0))
    return times


def events(effort: Effort) -> Figures:
    """From the command until the last of 100 agents has logged the event, beside Serf."""
    figures: Figures = {}
    for name, (program, mark) in SYSTEMS.items():
        figures[name + "_ms"] = spread(spread_times(effort, program, mark))
        progress(f"  {name}: {figures[name + '_ms']}")
    figures["ratio"] = round(figures["rapid_ms"]["median"] / figures["serf_ms"]["median"], 3)
    return figures
