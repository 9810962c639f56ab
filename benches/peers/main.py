"""Runs the peers and this project in turn on the same work, with one thread each and then two."""

import argparse
import importlib
import os
import subprocess
import sys
from pathlib import Path

PARTS = ["samplers", "lattices", "metropolis", "fits", "posteriors", "threads", "scale", "real"]


def main() -> None:
    parser = argparse.ArgumentParser(prog="benches/compare", description=__doc__)
    parser.add_argument("data", type=Path, help="holds networks/NAME/edges.csv and nodes.csv")
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}; all by default")
    parser.add_argument("--only", default="", help="only the cases whose name contains this")
    parser.add_argument("--cases", type=Path, help="the models of the part `real`, as JSON lines")
    parser.add_argument("--threads", type=int, help="only this number of threads")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(PARTS):
        parser.error(f"no such part: {', '.join(unknown)}")
    if "real" in options.parts and not options.cases:
        parser.error("the part `real` needs --cases")
    if options.threads is None:
        # The peers fix their threads when they are imported.
        for threads in (1, 2):
            subprocess.run([sys.executable, "-B", *sys.argv, f"--threads={threads}"], check=True)
        return
    for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "RAYON_NUM_THREADS"):
        os.environ[variable] = str(options.threads)
    for part in options.parts or PARTS:
        if part != "real":
            importlib.import_module(part).compare(options.data.resolve(), options.only)
        elif options.cases:
            importlib.import_module(part).compare(options.data.resolve(), options.only, options.cases)


if __name__ == "__main__":
    main()
