"""What the agent's options cost, and whether it stays as it is under churn."""
import json
import random
import statistics
import subprocess
import tempfile
import time
import urllib.request
from pathlib import Path

from figures import Effort, Figures, progress, spread
from processes import BIN, Cluster, Process, ip_of
from systems import Member


def agent(cluster: Cluster, host: int, seed: int, *flags: str) -> Member:
    """With HTTP on its own address, unless the flags say otherwise."""
    return cluster.adopt(Member(["rapid", "agent", "--events", "summary", "--bind", ip_of(host),
                                 "--join", ip_of(seed), "--http", ip_of(host), *flags]))


def call(host: int, path: str, body: object = None) -> str:
    request = urllib.request.Request(f"http://{ip_of(host)}:7380{path}")
    if body is not None:
        request.method, request.data = "PUT", json.dumps(body).encode()
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request) as answer:
        return str(answer.read().decode())


def idle_cpu(effort: Effort, without: list[str], with_it: list[str]) -> Figures:
    size, window = effort.choose(30, 3), effort.choose(6, 1)
    with Cluster() as cluster:
        sides = [[agent(cluster, first + i, first, *flags) for i in range(size)]
                 for first, flags in ((0, without), (size, with_it))]
        cluster.wait(lambda: all(each.size == size for side in sides for each in side))
        cluster.idle(window / 2)
        rounds = []
        for _ in range(effort.choose(5, 1)):
            before = [sum(each.cpu_seconds() for each in side) for side in sides]
            cluster.idle(window)
            rounds.append([(sum(each.cpu_seconds() for each in side) - was) * 1e3 / size / window
                           for side, was in zip(sides, before)])
    return {"without_ms_a_second": spread(x for x, _ in rounds),
            "with_ms_a_second": spread(y for _, y in rounds),
            "ratio": spread(y / x for x, y in rounds)}


def encryption(effort: Effort) -> Figures:
    """Idle CPU of two clusters of 30 that run side by side, one of them with a key."""
    with tempfile.NamedTemporaryFile() as key:
        subprocess.run([BIN / "rapid", "keygen"], stdout=key, check=True)
        return idle_cpu(effort, ["--http", "off"], ["--http", "off", "--key-file", key.name])


def http(effort: Effort) -> Figures:
    """Likewise, one of them with HTTP on and no client."""
    return idle_cpu(effort, ["--http", "off"], [])


def handlers(effort: Effort) -> Figures:
    """From the log's time of a view until its handler reads the clock."""
    with tempfile.NamedTemporaryFile("r") as clock, Cluster() as cluster:
        member = agent(cluster, 0, 0, "--event-handler", f"view=date +%s.%N >>{clock.name}")
        for change in range(1, effort.choose(50, 3)):
            cluster.wait(lambda: len(member.sizes) == change)
            call(0, "/v1/tags", {"change": str(change)})
        cluster.idle(1)
        views = [time.mktime(time.strptime(line[1:20], "%Y-%m-%d %H:%M:%S")) + float(line[20:24])
                 for _, line in member.said("has 1 member")]
        return {"ms": spread((float(ran) - view) * 1e3 for ran, view in zip(clock, views))}


def footprint(host: int, process: Process) -> Figures:
    metrics = dict(line.rsplit(" ", 1) for line in call(host, "/metrics").splitlines())
    return {"private_kib": process.private_kib(),
            "descriptors": len([*Path(f"/proc/{process.child.pid}/fd").iterdir()]),
            "actors": (int(metrics["rapid_actors_started_total"])
                       - int(metrics["rapid_actors_ended_total"]))}


def churn(effort: Effort) -> Figures:
    """30 minutes at 50 members. Ten stay and are measured; the rest crash, leave and retag."""
    size, stayers, seconds = effort.choose(50, 8), effort.choose(10, 5), effort.choose(1800, 4)
    samples: list[Figures] = []
    with Cluster() as cluster:
        members = [agent(cluster, host, 0, "--event-handler", "true") for host in range(size)]
        began = time.monotonic()
        while (elapsed := time.monotonic() - began) < seconds:
            cluster.wait(lambda: all(each.size == size for each in members), 120)
            cluster.idle(1)
            if elapsed >= len(samples) * seconds / 60:
                each = [footprint(host, members[host]) for host in range(stayers)]
                samples.append({"seconds": round(elapsed), "views": len(members[0].sizes),
                                **{key: statistics.mean(x[key] for x in each) for key in each[0]}})
                progress(f"  {samples[-1]}")
            call(random.randrange(size), "/v1/tags", {"at": str(elapsed)})
            hosts = random.sample(range(stayers, size), random.randint(1, 3))
            for host in hosts:
                random.choice([members[host].kill, members[host].child.terminate])()
            cluster.wait(lambda: members[0].size == size - len(hosts), 120)
            for host in hosts:
                cluster.wait(lambda: members[host].child.poll() is not None)
                cluster.forget(members[host])
                members[host] = agent(cluster, host, 0)
        evictions = sum(len(each.said('"evicted"')) for each in members[:stayers])
    return {"samples": samples, "evictions_of_stayers": evictions}
