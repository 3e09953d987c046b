"""What all benchmarks take and give."""
import statistics
import sys
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

Figures = dict[str, Any]


@dataclass
class Effort:
    """The short form only shows that everything runs."""
    short: bool = False
    rounds: int = 5

    def choose(self, full: int, short: int) -> int:
        return short if self.short else full


def spread(samples: Iterable[float]) -> dict[str, float]:
    ordered = sorted(samples)
    return {"median": round(statistics.median(ordered), 3), "least": round(ordered[0], 3),
            "most": round(ordered[-1], 3)}


def summarize(runs: list[Figures]) -> Figures:
    """The spread of each figure, over runs that all have the same."""
    return {key: summarize([run[key] for run in runs]) if isinstance(value, dict)
            else spread(run[key] for run in runs) for key, value in runs[0].items()}


def progress(text: str) -> None:
    print(text, file=sys.stderr, flush=True)
