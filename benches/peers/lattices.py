"""Spin updates per nanosecond on a periodic Ising grid, against mcising's Metropolis sweep."""

import subprocess
import time
from functools import partial
from pathlib import Path
from statistics import median

import mcising
from common import BUILD, header, on_each_thread, row

# The side, the dimensions and beta.
GRIDS = [(32, 2, 0.4), (1024, 2, 0.4), (64, 3, 0.22)]
REPEATS = 7

Grid = tuple[int, int, float]


def ours(cap: list[str], grid: Grid, _seed: int) -> float:
    side, axes, beta = grid
    command = [BUILD / "ising", "x".join([str(side)] * axes), str(beta), str(2**31 // side**axes), *cap]
    return float(subprocess.run(command, check=True, capture_output=True).stdout)


def theirs(grid: Grid, _seed: int) -> float:
    side, axes, beta = grid
    kind = mcising.LatticeType.SQUARE if axes == 2 else mcising.LatticeType.CUBIC
    lattice = mcising.LatticeConfig(size=side, j1=1.0, lattice_type=kind)
    simulation = mcising.Simulation(mcising.SimulationConfig(lattice=lattice, temperatures=(1 / beta,)))
    sweeps = 2**26 // side**axes
    simulation.sweep(sweeps // 4, temperature=1 / beta)
    started = time.perf_counter_ns()
    simulation.sweep(sweeps, temperature=1 / beta)
    return sweeps * side**axes / (time.perf_counter_ns() - started)


def compare(_data: Path, only: str) -> None:
    header("Ising updates per nanosecond", "Grid", "mcising", "Ours, AVX2", "Ratio", "Ours, widest", "Ratio")
    rates = (theirs, partial(ours, ["avx2"]), partial(ours, []))
    for grid in (grid for grid in GRIDS if only in f"ising {grid[0]}"):
        turns = [[on_each_thread(rate, grid, turn=turn) for rate in rates] for turn in range(REPEATS)]
        peer, *own = map(median, zip(*turns))
        cells = (cell for rate in own for cell in (f"{rate:.2f}", f"{rate / peer:.0f}"))
        row(" x ".join([str(grid[0])] * grid[1]), f"{peer:.3f}", *cells)
