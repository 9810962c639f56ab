"""Spin updates per nanosecond on a periodic Ising grid, against mcising's Metropolis sweep."""

import subprocess
import time
from pathlib import Path
from statistics import median

import mcising
from common import BUILD, header, on_each_thread, row

BETA = 0.4
REPEATS = 7


def ours(side: int, _seed: int) -> float:
    command = [BUILD / "ising", str(side), str(BETA), str(2**31 // side**2)]
    return float(subprocess.run(command, check=True, capture_output=True).stdout)


def theirs(side: int, _seed: int) -> float:
    lattice = mcising.LatticeConfig(size=side, j1=1.0)
    simulation = mcising.Simulation(mcising.SimulationConfig(lattice=lattice, temperatures=(1 / BETA,)))
    sweeps = 2**26 // side**2
    simulation.sweep(sweeps // 4, temperature=1 / BETA)
    started = time.perf_counter_ns()
    simulation.sweep(sweeps, temperature=1 / BETA)
    return sweeps * side**2 / (time.perf_counter_ns() - started)


def compare(_data: Path, only: str) -> None:
    header("Ising updates per nanosecond", "Grid", "mcising", "Ours", "Ratio")
    for side in (side for side in (32, 1024) if only in f"ising {side}"):
        pairs = [[on_each_thread(rate, side, turn=turn) for rate in (theirs, ours)] for turn in range(REPEATS)]
        peer, own = map(median, zip(*pairs))
        row(f"{side} x {side}", f"{peer:.3f}", f"{own:.2f}", f"{own / peer:.0f}")
