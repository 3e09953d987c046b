"""Debian's PostgreSQL server in a scratch folder, on loopback."""
import contextlib
import os
import shutil
import signal
import subprocess
import tempfile
from pathlib import Path

PROGRAMS = max(Path("/usr/lib/postgresql").glob("*/bin"), default=Path("/usr/bin"))


def as_plain_user() -> list[str]:
    """PostgreSQL refuses to run as root, also as that of a user namespace."""
    if Path("/proc/self/uid_map").read_text().split()[2] == "1":
        return ["unshare", "--map-user=1", "--map-group=1"]
    return ["setpriv", "--reuid=nobody", "--regid=nogroup", "--clear-groups"]


class PostgresServer:
    """It needs a network namespace of the caller's own, as root, and ends with the `with` block."""
    uri = "postgresql://rapid@127.0.0.1:5432/postgres"

    def __enter__(self) -> "PostgresServer":
        self.folder = Path(tempfile.mkdtemp())
        self.folder.chmod(0o777)
        self.run("initdb", "--username=rapid", "--auth=trust", "--no-sync", "--no-locale")
        self.start()
        return self

    def __exit__(self, *_: object) -> None:
        if (self.folder / "data" / "postmaster.pid").exists():
            self.signal_all(signal.SIGCONT)
            self.stop("immediate")
        shutil.rmtree(self.folder)

    def run(self, program: str, *arguments: str) -> None:
        subprocess.run([*as_plain_user(), PROGRAMS / program, "-D", "data", *arguments],
                       cwd=self.folder, check=True, stdout=subprocess.DEVNULL)

    def start(self) -> None:
        self.run("pg_ctl", "start", "--wait", "--log=log", "-o", "-h 127.0.0.1 -p 5432 -k ''")

    def stop(self, mode: str) -> None:
        """With `immediate` it is a crash, and the next start recovers."""
        self.run("pg_ctl", "stop", "--wait", "--mode", mode)

    def signal_all(self, number: int) -> None:
        first = int((self.folder / "data" / "postmaster.pid").read_text().split()[0])
        os.kill(first, number)
        children = subprocess.run(["pgrep", "--parent", str(first)], capture_output=True, text=True)
        for child in children.stdout.split():
            with contextlib.suppress(ProcessLookupError):  # Its client may have hung up.
                os.kill(int(child), number)
