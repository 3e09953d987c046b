"""The same sources on two versions of CAF, in one run."""
import os
from pathlib import Path

from comparison import Trial, run_trial
from entities import run_round
from figures import Effort, Figures, summarize
from processes import BIN, Cluster
from systems import Rapid


class Built(Rapid):
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.name = (folder.parent / "caf_version").read_text()

    def command(self, host: int, lists: bool) -> list[str]:
        return [str(self.folder / "rapid"), *super().command(host, lists)[1:]]

    def measure(self, effort: Effort) -> Figures:
        trial = run_trial(self, effort.choose(100, 6), [Trial.idle, Trial.crash], effort)
        with Cluster() as cluster:
            cluster.start_application(str(self.folder / "entity_load"), "host")
            load = cluster.start_application(str(self.folder / "entity_load"), "load")
            run_round(cluster, load, "entities", 256, 1000)  # Starts the counters.
            rate, errors = run_round(cluster, load, "entities", 256, effort.choose(3000, 300))
        return {"crash_seconds": trial["crash"]["seconds"],
                "idle_cpu_ms_a_second": trial["idle"]["cpu_ms_a_second"],
                "private_mib": trial["idle"]["private_mib"],
                "requests_a_second": rate, "errors": errors}


def caf_versions(effort: Effort) -> Figures:
    """Crashes, idle cost and entities, beside the build whose programs RAPID_OTHER_BIN names."""
    if "RAPID_OTHER_BIN" not in os.environ:
        raise SystemExit("set RAPID_OTHER_BIN to the bin folder of a build on another CAF")
    builds = [Built(BIN.resolve()), Built(Path(os.environ["RAPID_OTHER_BIN"]).resolve())]
    rounds = [{each.name: each.measure(effort) for each in builds}
              for _ in range(effort.choose(effort.rounds, 1))]
    return summarize(rounds)
