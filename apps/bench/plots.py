"""Draws the figures of some cases."""
from collections.abc import Callable
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure  # type: ignore

from figures import Figures


def panels(count: int, title: str, height: float = 3.0) -> tuple[Any, list[Any]]:
    figure = Figure(figsize=(11, height), layout="constrained")
    figure.suptitle(title)
    return figure, list(figure.subplots(1, count, squeeze=False)[0])


def peers(figures: Figures) -> Any:
    figure, axes = panels(6, f"{figures['members']} real processes: seconds until every healthy "
                             "member has the right size (median and range; hatched: gave up)", 3.4)
    for axis, case in zip(axes, ("bootstrap", "join", "leave", "crash", "silence", "loss")):
        for name in ("rapid", "memberlist", "zookeeper"):
            if case in figures[name]:
                median, least, most = figures[name][case]["seconds"].values()
                axis.bar(name, median, yerr=[[median - least], [most - median]], capsize=3,
                         hatch="" if figures[name][case]["finished"]["median"] else "//")
        axis.set_title(case)
        axis.tick_params(axis="x", rotation=40)
    return figure


def draw_sizes(axis: Any, run: Figures, before: int, end: float, label: str = "") -> None:
    """The size at the last member to see it."""
    steps = sorted((each["last"], each["size"]) for each in run["sizes"])
    axis.step([-end / 10, *(at for at, _ in steps), end],
              [before, *(size for _, size in steps), steps[-1][1]], where="post", label=label)
    axis.set(xlabel="simulated seconds", ylabel="members")


def bootstraps(figures: Figures) -> Any:
    figure, axes = panels(2, "Simulated: bootstrap")
    for axis, (mode, runs) in zip(axes, figures.items()):
        for run in runs:
            draw_sizes(axis, run, 0, 2, str(run["nodes"]))
        axis.set_title(mode)
        axis.legend()
    return figure


def faults(figures: Figures) -> Any:
    run = figures["crash"]
    figure, axes = panels(3, f"Simulated: {run['faulty']} faulty members of {run['nodes']}")
    for axis, name in zip(axes, ("crash", "flip-flop", "loss")):
        run = figures[name]
        draw_sizes(axis, run, run["nodes"], run["bytes_a_second"]["over_seconds"])
        axis.set_title(name)
    return figure


def sensitivity(figures: Figures) -> Any:
    figure, axes = panels(4, "Simulated: conflicting proposals, at once (solid) and after the "
                             "settle time (dashed)")
    for axis, high in zip(axes, range(6, 10)):
        for low in range(1, 5):
            rows = [row for row in figures["rows"] if (row["H"], row["L"]) == (high, low)]
            for key, style in (("percent_at_once", "o-"), ("percent_settled", "x--")):
                axis.plot([str(row["failures"]) for row in rows], [row[key] for row in rows], style,
                          color=f"C{low - 1}", label=f"L = {low}" if style == "o-" else "")
        axis.set(title=f"H = {high}", xlabel="failures", ylabel="% of members")
    axes[0].legend()
    return figure


def churn(figures: Figures) -> Any:
    figure, axes = panels(3, "Real processes under churn: the mean of the members that stay")
    for axis, key in zip(axes, ("private_kib", "descriptors", "actors")):
        values = [each[key] for each in figures["samples"]]
        axis.plot([each["seconds"] / 60 for each in figures["samples"]], values)
        axis.set(xlabel="minutes", title=key.replace("_kib", " KiB"), ylim=(0, 1.2 * max(values)))
    return figure


PLOTS: dict[str, Callable[[Figures], Any]] = {
    plot.__name__: plot for plot in (peers, bootstraps, faults, sensitivity, churn)}


def draw(case: str, figures: Figures, folder: Path) -> None:
    if case in PLOTS:
        PLOTS[case](figures).savefig(folder / f"{case}.png", dpi=80)
