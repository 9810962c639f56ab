"""Effective posterior draws per second of the slowest coefficient, against ergmx.bergm's defaults."""

import json
import subprocess
import time
from pathlib import Path
from statistics import median

import ergmx
import numpy
from common import BUILD, THREADS, header, read_graph, row
from models import MODELS

REPEATS = 3
CASES = ["karate", "lazega", "mesa-2"]


def ours(data: list, seed: int) -> tuple[float, numpy.ndarray]:
    """The effective size is (sd / mcse)^2, which counts the error of the shared likelihood too."""
    command = [BUILD / "intractable", "posterior", *data, "--json", f"--threads={THREADS}", f"--seed={seed}"]
    result = json.loads(subprocess.run(command, check=True, capture_output=True).stdout)
    sd = numpy.array(result["sd"])
    return min(sd / result["mcse"]) ** 2 / result["seconds"], sd


def theirs(graph, formula: str, seed: int) -> tuple[float, numpy.ndarray]:
    started = time.perf_counter()
    fit = ergmx.bergm(graph, formula, seed=seed)
    return min(fit.ess.values()) / (time.perf_counter() - started), fit.draws.std(axis=0)


def compare(data: Path, only: str) -> None:
    header("Effective posterior draws per second", "Case", "ergmx", "Ours", "Ratio", "Its widest sd over ours")
    for name in (name for name in CASES if only in name):
        model = MODELS[name]
        graph = read_graph(model.folder(data))
        runs = [(*theirs(graph, model.formula, seed), *ours(model.arguments(data), seed)) for seed in range(REPEATS)]
        peer, peer_sd, own, own_sd = zip(*runs)
        widening = max(numpy.mean(peer_sd, axis=0) / numpy.mean(own_sd, axis=0))
        row(name, f"{median(peer):,.1f}", f"{median(own):,.0f}", f"{median(own) / median(peer):.1f}", f"{widening:.2f}")
