"""Runs benchmarks, and prints the figures of each as one line of JSON."""
import argparse
import json
import signal
import sys

from cases import CASES
from processes import enter_namespace


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/bench", description=__doc__)
    parser.add_argument("cases", nargs="*", metavar="CASE",
                        help=f"any of {', '.join(CASES)} (default: all)")
    names = parser.parse_args().cases or list(CASES)
    if unknown := [name for name in names if name not in CASES]:
        parser.error(f"there is no case '{unknown[0]}'; choose from {', '.join(CASES)}")
    enter_namespace()
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))
    for name in names:
        print(f"{name}: {CASES[name].__doc__}", file=sys.stderr)
        print(json.dumps({"case": name, **CASES[name]()}), flush=True)


if __name__ == "__main__":
    main()
