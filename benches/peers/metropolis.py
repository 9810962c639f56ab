"""Effective draws per second of random-walk Metropolis on a standard normal in 10 dimensions, against R's mcmc."""

import subprocess
import tempfile
from pathlib import Path
from statistics import median

import numpy
from common import BUILD, effective_size, header, on_each_thread, row

DIMENSIONS = 10
DRAWS = 200_000
REPEATS = 5

# R gets the best step for this target (Roberts, Gelman and Gilks 1997). Ours finds its own.
R_SCRIPT = f"""
arguments <- commandArgs(TRUE)
set.seed(as.integer(arguments[1]))
target <- function(x) -sum(x * x) / 2
took <- system.time(run <- mcmc::metrop(target, rep(0, {DIMENSIONS}), {DRAWS}, scale = 2.38 / sqrt({DIMENSIONS})))
writeBin(as.vector(t(run$batch)), arguments[2], endian = "little")
cat(took[["elapsed"]])
"""


def rate(command: list, seed: int) -> float:
    with tempfile.NamedTemporaryFile() as out:
        took = float(subprocess.run([*command, str(seed), out.name], check=True, capture_output=True).stdout)
        return effective_size(numpy.fromfile(out.name, "<f8").reshape(-1, DIMENSIONS)) / took


def compare(_data: Path, only: str) -> None:
    if only not in "metropolis":
        return
    header("Random-walk Metropolis, effective draws per second", "Target", "R mcmc", "Ours", "Ratio")
    commands = (["Rscript", "-e", R_SCRIPT.strip().replace("\n", "; ")], [BUILD / "metropolis", str(DIMENSIONS), str(DRAWS)])
    pairs = [[on_each_thread(rate, command, turn=turn) for command in commands] for turn in range(REPEATS)]
    peer, own = map(median, zip(*pairs))
    row(f"Normal, {DIMENSIONS} dimensions", f"{peer:,.0f}", f"{own:,.0f}", f"{own / peer:.1f}")
