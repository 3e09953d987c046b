"""Holds the simulator against reality."""
import os

from comparison import Case, Trial, repeat
from figures import Effort, Figures, spread
from simulated import simulate
from systems import Rapid

PACKETS_A_VIEW = 12  # What the simulator charges for installing one.


def beside(runs: list[Figures], key: str, real: Figures) -> Figures:
    simulated = spread(run[key] for run in runs)
    return {"simulated": simulated, "real": real,
            "off_by": round(simulated["median"] / real["median"] - 1, 3)}


def twin(effort: Effort) -> Figures:
    """The same cases on 100 real processes and in the simulator."""
    size, seeds = effort.choose(100, 5), range(1, effort.choose(21, 2))
    faults: list[Case] = [Trial.crash, Trial.silence, Trial.loss]
    faults = faults[:effort.choose(3, 1)]
    system = Rapid()
    cases = [Trial.idle, Trial.leave, Trial.join, *faults]
    real = repeat([(system, cases)], size, effort)[system.name]
    # Starting processes takes time, and the simulated ones come at the same pace.
    launch_ms = round(real["bootstrap"]["seconds_to_act"]["median"] * 1000)
    # The cost of a packet is taken from a case that is not compared.
    join = real["join"]
    packets = join["packets"]["median"] + PACKETS_A_VIEW
    packet_us = round(1000 * join["cpu_ms_a_member"]["median"] / packets)
    cores = ["--cores", len(os.sched_getaffinity(0)), "--packet-us", packet_us]
    figures: Figures = {"launch_ms": launch_ms, "packet_us": packet_us}
    for name in ["bootstrap", *(fault.__name__ for fault in faults)]:
        flags = ["--launch-ms", launch_ms] if name == "bootstrap" else []
        runs = [simulate(name, size, "--seed", seed, *cores, *flags) for seed in seeds]
        figures[name] = {"seconds": beside(runs, "seconds", real[name]["seconds"]),
                         "bytes": beside(runs, "bytes_per_node", real[name]["udp_payload_bytes"])}
    figures["idle"] = {"bytes": beside(runs, "idle_bytes", real["idle"]["udp_payload_bytes"])}
    return figures
