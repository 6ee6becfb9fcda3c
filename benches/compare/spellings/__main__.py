"""Hunts for cliffs with any seed, and leaves docs/performance.md alone. `make bench-spellings` runs it."""

import argparse

from .hunt import CASES, SEED, hunt, print_findings


def main() -> None:
    parser = argparse.ArgumentParser(prog="compare.spellings", description=__doc__)
    parser.add_argument("--seed", type=int, default=SEED)
    parser.add_argument("--cases", type=int, default=CASES, help="the number of base patterns")
    parser.add_argument("--case", type=int, help="runs only the case with this number")
    parser.add_argument("--scale", type=float, default=1, help="multiplies the documents' length of 1 MB")
    arguments = parser.parse_args()
    if arguments.cases < 1:
        parser.error("there must be at least one case")
    if arguments.scale < 0.01:
        parser.error("the scale must be at least 0.01")
    numbers = range(arguments.cases) if arguments.case is None else [arguments.case]
    print_findings(hunt(arguments.seed, numbers, arguments.scale))


main()
