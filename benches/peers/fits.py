"""The time of a default fit without a log-likelihood, and its actual error.

The error is the root mean square, over seeds and coefficients, of the distance in standard errors from
a fit of ours at a quarter of the default Monte Carlo error.
"""

import json
import subprocess
import time
import warnings
from pathlib import Path
from statistics import geometric_mean, median

import ergmx
import numpy
from common import BUILD, THREADS, header, read_graph, row
from models import MODELS

SEEDS = range(1, 6)
CASES = ["karate", "lazega", "mesa-2", "mesa-3", "mesa-homophily", "sampson", "magnolia", "dixon"]


def ours(data: list, *options: str) -> dict:
    command = [BUILD / "intractable", "fit", *data, "--json", *options]
    return json.loads(subprocess.run(command, check=True, capture_output=True).stdout)


def theirs(graph, formula: str, seed: int) -> dict:
    started = time.perf_counter()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        fit = ergmx.ergm(graph, formula, seed=seed, eval_loglik=False)
    return {"seconds": time.perf_counter() - started, "estimate": list(fit.coef.values())}


def compare(data: Path, only: str) -> None:
    header("Default fits", "Case", "ergmx, s", "Its error", "Ours, s", "Our error", "Ratio")
    ratios = []
    for name in (name for name in CASES if only in name):
        model = MODELS[name]
        arguments, graph = model.arguments(data), read_graph(model.folder(data), model.directed)
        reference = ours(arguments, "--seed=0", "--precision=0.00625")
        pairs = [(theirs(graph, model.formula, seed), ours(arguments, f"--seed={seed}", f"--threads={THREADS}")) for seed in SEEDS]
        times, errors = [], []
        for fits in zip(*pairs):
            gaps = (numpy.array([fit["estimate"] for fit in fits]) - reference["estimate"]) / reference["se"]
            times.append(median(fit["seconds"] for fit in fits))
            errors.append(numpy.sqrt(numpy.mean(gaps**2)))
        ratios.append(times[0] / times[1])
        row(name, f"{times[0]:.2f}", f"{errors[0]:.3f}", f"{times[1]:.3f}", f"{errors[1]:.3f}", f"{ratios[-1]:.1f}")
    if len(ratios) > 1:
        row("Geometric mean", "", "", "", "", f"{geometric_mean(ratios):.1f}")
