#!/usr/bin/python3
"""An event handler that keeps nginx's upstream list. Usage: upstream.py FOLDER

It reads a view, or the JSON of `serf members`, and reloads nginx if the backends have changed.
"""
import ipaddress
import json
import os
import re
import signal
import sys
import time
from pathlib import Path
from typing import Any


def server_line(member: dict[str, Any]) -> str:
    """Tags come from other machines, so only a checked address and port get into the config."""
    port = member["tags"].get("port", "")
    if member["tags"].get("role") != "backend" or not re.fullmatch("[1-9][0-9]{0,4}", port):
        return ""
    address = member["address"] if "address" in member else member["addr"]
    ip = ipaddress.ip_address(address.rpartition(":")[0].strip("[]"))
    host = f"[{ip}]" if ip.version == 6 else str(ip)
    return f"server {host}:{port};\n" if int(port) < 65536 else ""


def main(folder: Path) -> None:
    lines = sorted(map(server_line, json.load(sys.stdin)["members"]))
    servers = "".join(lines) or "server 127.0.0.1:9 down;\n"  # nginx refuses an empty list.
    if servers == (folder / "upstream.conf").read_text():
        return
    (folder / "upstream.new").write_text(servers)
    (folder / "upstream.new").replace(folder / "upstream.conf")
    os.kill(int((folder / "nginx.pid").read_text()), signal.SIGHUP)
    with (folder / "reloads").open("a") as log:
        print(time.time(), file=log)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
