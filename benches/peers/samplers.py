"""Effective draws per second of the slowest statistic, against ergmx at its best setting."""

import subprocess
import tempfile
import time
from pathlib import Path
from statistics import median

import ergmx
import numpy
from common import BUILD, effective_size, header, on_each_thread, read_graph, row
from models import MODELS, Model

SECONDS = 2.0
REPEATS = 5
TRIADIC_WEIGHTS = (0.1, 0.25, 0.5, 0.75)

# Coefficients near each estimate. Kapferer's are those of the data's phase.
CASES = {
    "karate-2": [-3.25, 1.1],
    "kapferer": [-4.056, 0.038, 0.962],
    "mesa-2": [-5.585, 1.871],
    "magnolia": [-9.779, 2.746, 0.909, 0.765, 1.798],
    "dixon": [-5.987, 1.851, 1.170, 0.759, 0.217, 1.432],
}


def ours(data: Path, model: Model, theta: list[float], seconds: float, seed: int) -> float:
    with tempfile.NamedTemporaryFile() as out:
        kind, coefficients = "directed" if model.directed else "undirected", ",".join(map(str, theta))
        command = [BUILD / "sweeps", model.folder(data), kind, model.formula, coefficients, str(seconds), str(seed), out.name]
        took = float(subprocess.run(command, check=True, capture_output=True).stdout)
        return effective_size(numpy.loadtxt(out.name, delimiter=",", skiprows=1)[:, 2:]) / took


def theirs(data: Path, model: Model, theta: list[float], weight: float, seconds: float, seed: int) -> float:
    graph = read_graph(model.folder(data), model.directed)
    settings = {"output": "stats", "burnin": 0, "interval": 4 * graph.number_of_edges(), "triadic_weight": weight}

    def run(draws: int) -> tuple[numpy.ndarray, float]:
        started = time.perf_counter()
        statistics = ergmx.simulate(graph, model.formula, theta, draws, seed=seed, **settings)
        return statistics, time.perf_counter() - started

    statistics, took = run(int(100 * seconds / run(100)[1]))
    return effective_size(statistics) / took


def compare(data: Path, only: str) -> None:
    header("Effective draws per second", "Case", "ergmx", "Its triadic weight", "Ours", "Ratio")
    for name, theta in (case for case in CASES.items() if only in case[0]):
        case = (data, MODELS[name], theta)
        # The slowest chains need longer to show their effective size.
        seconds = SECONDS * (4 if name == "dixon" else 1)
        weight = max(TRIADIC_WEIGHTS, key=lambda weight: theirs(*case, weight, seconds, 0))
        pairs = [
            (on_each_thread(theirs, *case, weight, seconds, turn=turn), on_each_thread(ours, *case, seconds, turn=turn))
            for turn in range(REPEATS)
        ]
        peer, own = map(median, zip(*pairs))
        row(name, f"{peer:,.0f}", weight, f"{own:,.0f}", f"{own / peer:.1f}")
