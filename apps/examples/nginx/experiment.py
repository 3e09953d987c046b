"""The paper's service discovery experiment: nginx balances a steady load over 50 backends, and
10 of them are killed."""
import argparse
import json
import shlex
import sys
import tempfile
import time
from pathlib import Path

from figures import Figures, progress
from processes import Cluster, Process, enter_namespace, ip_of

HERE = Path(__file__).resolve().parent
BACKENDS, KILLED = 50, 10


def start_nginx(cluster: Cluster, folder: Path, main: str, http: str) -> Process:
    folder.mkdir(exist_ok=True)
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    scratch = "".join(f"{kind}_temp_path {folder}/{kind};" for kind in kinds)
    (folder / "nginx.conf").write_text(
        f"daemon off; user root; pid {folder}/nginx.pid; error_log /dev/null; {main} events {{}}\n"
        f"http {{ access_log off; {scratch} {http} }}\n")
    return cluster.start("nginx", "-e", "stderr", "-c", str(folder / "nginx.conf"))


def agent_command(system: str, host: int) -> list[str]:
    ip = ip_of(host)
    own = (["--name", ip, "--http", "off", "--events", "off"] if system == "rapid"
           else ["--node", ip, "--rpc-addr", f"{ip}:7373"])
    role = ["--join", ip_of(0), "--tag", "role=backend", "--tag", "port=8080"] if host else []
    return [system, "agent", "--bind", f"{ip}:7946", *own, *role]


def start_balancer(cluster: Cluster, system: str, folder: Path) -> None:
    (folder / "upstream.conf").write_text("server 127.0.0.1:9 down;")
    (folder / "reloads").touch()
    start_nginx(cluster, folder, "", f"""
        upstream backends {{ include {folder}/upstream.conf; keepalive 64; }}
        server {{ listen {ip_of(0)}:8080; location / {{ proxy_pass http://backends;
                  proxy_http_version 1.1; proxy_set_header Connection ""; }} }}""")
    cluster.wait((folder / "nginx.pid").exists)
    script = shlex.join([str(HERE / "upstream.py"), str(folder)])
    members = f"serf members -rpc-addr {ip_of(0)}:7373 -status alive -format json"
    handler = f"view={script}" if system == "rapid" else f"{members} | {script}"
    agent = cluster.start(*agent_command(system, 0), "--event-handler", handler)
    cluster.wait(lambda: agent.said("listening as") or agent.said("agent running"))


def run(system: str, folder: Path, seconds: int) -> Figures:
    def listed() -> int:
        return (folder / "upstream.conf").read_text().count(":8080")

    with Cluster() as cluster:
        progress(f"{system}: starting the balancer and {BACKENDS} backends")
        start_balancer(cluster, system, folder)
        machines = [
            (start_nginx(cluster, folder / str(host), "master_process off;",
                         f"server {{ listen {ip_of(host)}:8080; return 200; }}"),
             cluster.start(*agent_command(system, host))) for host in range(1, BACKENDS + 1)]
        cluster.wait(lambda: listed() == BACKENDS, 120)
        cluster.idle(3)
        load = cluster.start("wrk", "-t1", "-c10", f"-d{seconds}", "-s", str(HERE / "load.lua"),
                             f"http://{ip_of(0)}:8080/")
        cluster.idle(2)
        progress(f"{system}: killing {KILLED} backends under load")
        killed_at = time.time()
        for machine in machines[-KILLED:]:
            for process in machine:
                process.kill()
        cluster.wait(lambda: load.said('{"requests"') and listed() == BACKENDS - KILLED,
                     seconds + 120)
        cluster.idle(1)
    reloads = [after for line in (folder / "reloads").read_text().split()
               if (after := round(float(line) - killed_at, 1)) >= 0]
    return {"reloads": len(reloads), "seconds_until_right": reloads[-1],
            **json.loads(load.said('{"requests"')[0][1])}


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/nginx-example", description=__doc__)
    parser.add_argument("--only", choices=["rapid", "serf"])
    parser.add_argument("--seconds", type=int, default=30, help="of load (default: 30)")
    given = parser.parse_args()
    enter_namespace()
    results = {}
    for system in [given.only] if given.only else ["rapid", "serf"]:
        with tempfile.TemporaryDirectory() as folder:
            results[system] = run(system, Path(folder), given.seconds)
    print(" " * 20 + "".join(f"{system:>10}" for system in results))
    for key in results[system]:
        print(f"{key:20}" + "".join(f"{each[key]:>10}" for each in results.values()))
    if "rapid" in results and results["rapid"]["reloads"] != 1:
        sys.exit("With Rapid, nginx should have reloaded exactly once.")


if __name__ == "__main__":
    main()
