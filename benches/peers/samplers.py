"""Effective draws per second of the slowest statistic, against ergmx at its best setting."""

import subprocess
import tempfile
import time
from pathlib import Path
from statistics import median

import ergmx
import numpy
from common import BUILD, effective_size, header, read_graph, row

SECONDS = 3.0
REPEATS = 7
TRIADIC_WEIGHTS = (0.0, 0.1, 0.25, 0.5, 0.75)
GWESP = "edges + gwesp(0.25, fixed=TRUE)"

# The network, the formula, and coefficients near its estimate.
CASES = [
    ("karate", GWESP, [-3.25, 1.1]),
    ("faux-mesa", GWESP, [-5.585, 1.871]),
]


def ours(folder: Path, formula: str, theta: list[float]) -> float:
    with tempfile.NamedTemporaryFile() as out:
        command = [BUILD / "sweeps", folder, formula, ",".join(map(str, theta)), str(SECONDS), out.name]
        seconds = float(subprocess.run(command, check=True, capture_output=True).stdout)
        return effective_size(numpy.loadtxt(out.name, delimiter=",", skiprows=1)[:, 2:]) / seconds


def theirs(graph, formula: str, theta: list[float], weight: float, seed: int) -> float:
    interval = 4 * graph.number_of_edges()

    def run(draws: int) -> tuple[numpy.ndarray, float]:
        started = time.perf_counter()
        statistics = ergmx.simulate(
            graph, formula, theta, draws, output="stats", burnin=0, interval=interval, triadic_weight=weight, seed=seed
        )
        return statistics, time.perf_counter() - started

    statistics, seconds = run(int(200 * SECONDS / run(200)[1]))
    return effective_size(statistics) / seconds


def compare(data: Path, only: str) -> None:
    header("Effective draws per second, one thread", "Network", "ergmx", "Its triadic weight", "Ours", "Ratio")
    for name, formula, theta in (case for case in CASES if only in case[0]):
        folder = data / "networks" / name
        graph = read_graph(folder)
        weight = max(TRIADIC_WEIGHTS, key=lambda weight: theirs(graph, formula, theta, weight, 0))
        pairs = [(theirs(graph, formula, theta, weight, 1 + turn), ours(folder, formula, theta)) for turn in range(REPEATS)]
        peer, own = map(median, zip(*pairs))
        row(name, f"{peer:,.0f}", weight, f"{own:,.0f}", f"{own / peer:.1f}")
