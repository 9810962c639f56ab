"""Effective posterior draws per second of the slowest coefficient, against ergmx.bergm's defaults."""

import json
import subprocess
import time
from pathlib import Path
from statistics import median

import ergmx
import numpy
from common import BUILD, header, read_graph, row

REPEATS = 3
LAWYERS = (
    "edges + nodecov('seniority') + nodecov('practice') + nodematch('practice')"
    " + nodematch('gender') + nodematch('office') + gwesp(0.778, fixed=TRUE)"
)
CASES = [
    ("karate", "edges + gwdegree(0.2, fixed=TRUE) + gwesp(0.2, fixed=TRUE)"),
    ("lazega", LAWYERS),
    ("faux-mesa", "edges + gwesp(0.25, fixed=TRUE)"),
]


def ours(folder: Path, formula: str, seed: int) -> tuple[float, numpy.ndarray]:
    """The effective size is (sd / mcse)^2, which counts the error of the shared likelihood too."""
    data = [folder / "edges.csv", formula, "--nodes", folder / "nodes.csv"]
    command = [BUILD / "intractable", "posterior", *data, "--json", "--threads=1", f"--seed={seed}"]
    result = json.loads(subprocess.run(command, check=True, capture_output=True).stdout)
    sd = numpy.array(result["sd"])
    return min(sd / result["mcse"]) ** 2 / result["seconds"], sd


def theirs(graph, formula: str, seed: int) -> tuple[float, numpy.ndarray]:
    started = time.perf_counter()
    fit = ergmx.bergm(graph, formula, seed=seed)
    return min(fit.ess.values()) / (time.perf_counter() - started), fit.draws.std(axis=0)


def compare(data: Path, only: str) -> None:
    header("Effective posterior draws per second, one thread", "Network", "ergmx", "Ours", "Ratio", "Its widest sd over ours")
    for name, formula in (case for case in CASES if only in case[0]):
        folder = data / "networks" / name
        graph = read_graph(folder)
        runs = [(*theirs(graph, formula, seed), *ours(folder, formula, seed)) for seed in range(REPEATS)]
        peer, peer_sd, own, own_sd = zip(*runs)
        widening = max(numpy.mean(peer_sd, axis=0) / numpy.mean(own_sd, axis=0))
        row(name, f"{median(peer):,.1f}", f"{median(own):,.0f}", f"{median(own) / median(peer):.1f}", f"{widening:.2f}")
