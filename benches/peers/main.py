"""Runs the peers and this project in turn on the same work."""

import argparse
import os
from pathlib import Path

# The peers must not use more threads than they are given.
for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "RAYON_NUM_THREADS"):
    os.environ.setdefault(variable, "1")

import lattices  # noqa: E402
import posteriors  # noqa: E402
import samplers  # noqa: E402

PARTS = {"samplers": samplers.compare, "lattices": lattices.compare, "posteriors": posteriors.compare}


def main() -> None:
    parser = argparse.ArgumentParser(prog="benches/compare", description=__doc__)
    parser.add_argument("data", type=Path, help="holds networks/NAME/edges.csv and nodes.csv")
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}; all by default")
    parser.add_argument("--only", default="", help="only the cases whose name contains this")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(PARTS):
        parser.error(f"no such part: {', '.join(unknown)}")
    for part in options.parts or PARTS:
        PARTS[part](options.data.resolve(), options.only)


main()
