"""Default fits and posteriors of the models in a file of cases, and the share that each program finishes.

The file has a JSON object on each line, with a `name` and the `args` of our command. `{data}` in those stands for the
data folder. Cases with an option that ergmx lacks are left out. A run that passes the time limit is not finished,
and neither is a fit that ergmx itself calls unconverged.
"""

import argparse
import csv
import json
import multiprocessing
import os
import subprocess
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import geometric_mean

import ergmx
import networkx
import numpy
from common import BUILD, THREADS, header, read_graph, row

LIMIT = float(os.environ.get("SECONDS_PER_RUN", 300))


def cases(path: Path, data: Path, only: str) -> Iterator[tuple[str, list[str], argparse.Namespace]]:
    parser = argparse.ArgumentParser(allow_abbrev=False)
    for name in ("command", "edges", "formula"):
        parser.add_argument(name)
    parser.add_argument("--nodes")
    parser.add_argument("--directed", action="store_true")
    parser.add_argument("--dyads", action="append", default=[])
    for option in ("--time", "--by", "--response", "--reference", "--method"):
        parser.add_argument(option)
    for case in map(json.loads, path.read_text().splitlines()):
        arguments = [word.replace("{data}", str(data)) for word in case["args"]]
        arguments = [word for word in arguments if word != "--loglik"]
        model, others = parser.parse_known_args(arguments)
        is_known = not others and "files" not in case and (model.time or not model.method)
        if only in case["name"] and model.command in ("fit", "posterior") and is_known:
            yield case["name"], arguments, model


def graph_of(model: argparse.Namespace) -> networkx.Graph:
    """With each covariate of the dyads, which must be a labelled matrix, as an attribute of the graph."""
    graph = read_graph(Path(model.edges).parent, model.directed)
    for name, path in (pair.split("=", 1) for pair in model.dyads):
        cells = numpy.loadtxt(path, delimiter=",", dtype=str)
        order = [list(cells[0, 1:]).index(node) for node in graph]
        graph.graph[name] = cells[1:, 1:].astype(float)[numpy.ix_(order, order)]
    return graph


def fit_of(model: argparse.Namespace, graph: networkx.Graph) -> Callable:
    """The call that fits the model, with its data ready."""
    with open(model.edges) as edges:
        rows = list(csv.DictReader(edges))
    settings = {"seed": 1, "eval_loglik": False}
    if model.time:
        waves = {time: networkx.create_empty_copy(graph) for time in sorted({float(own[model.time]) for own in rows})}
        for own in rows:
            waves[float(own[model.time])].add_edge(own["from"], own["to"])
        if model.method == "mple":
            return lambda: ergmx.btergm(list(waves.values()), model.formula, R=2, seed=1)
        return lambda: ergmx.tergm(list(waves.values()), model.formula, **settings)
    if model.by:
        groups = networkx.utils.groups(networkx.get_node_attributes(graph, model.by))
        sample = [graph.subgraph(members).copy() for members in groups.values()]
        return lambda: ergmx.ergm(ergmx.Networks(sample), model.formula, **settings)
    if model.response:
        for own in rows:
            graph[own["from"]][own["to"]][model.response] = float(own[model.response])
        settings |= {"response": model.response, "reference": (model.reference or "poisson").capitalize()}
    return lambda: ergmx.ergm(graph, model.formula, **settings)


def peer(model: argparse.Namespace) -> dict | None:
    warnings.simplefilter("ignore")
    graph, started = graph_of(model), time.perf_counter()
    if model.command == "posterior":
        size = min(ergmx.bergm(graph, model.formula, seed=1).ess.values())
        return {"seconds": time.perf_counter() - started, "size": size}
    call, started = fit_of(model, graph), time.perf_counter()
    fit = call()
    if not getattr(fit, "converged", True):
        return None
    return {"seconds": time.perf_counter() - started, "estimate": list(fit.coef.values())}


def theirs(model: argparse.Namespace) -> dict | None:
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        try:
            return pool.apply_async(peer, [model]).get(LIMIT)
        except multiprocessing.TimeoutError:
            return None
        except Exception as error:
            print(f"ergmx gave up: {error!r:.200}", file=sys.stderr)
            return None


def ours(arguments: list[str]) -> dict:
    command = [BUILD / "intractable", *arguments, "--json", "--seed=1", f"--threads={THREADS}"]
    try:
        return json.loads(subprocess.run(command, capture_output=True, timeout=LIMIT).stdout)
    except subprocess.TimeoutExpired:
        return {"status": "not finished", "seconds": LIMIT, "sd": [numpy.nan], "mcse": [numpy.nan]}


def compare_fits(fits: list) -> None:
    """The distance is the root mean square of that between the two estimates, in standard errors."""
    header("Default fits of real models", "Case", "ergmx, s", "Ours, s", "Our status", "Distance", "Ratio")
    ratios, finished = [], numpy.zeros(2)
    for name, arguments, model in fits:
        other, own = theirs(model), ours(arguments)
        finished += [other is not None, own["status"] in ("converged", "degenerate")]
        cells = [name, f"{other['seconds']:.2f}" if other else "Not finished", f"{own['seconds']:.3f}", own["status"]]
        if other and None not in own.get("mcse", [None]) and own["status"] != "not finished":
            gaps = (numpy.array(other["estimate"]) - own["estimate"]) / own["se"]
            ratios.append(other["seconds"] / own["seconds"])
            cells += [f"{numpy.sqrt(numpy.mean(gaps**2)):.3f}", f"{ratios[-1]:.1f}"]
        row(*cells)
    mean = f"{geometric_mean(ratios):.1f}" if ratios else ""
    row("Finished, and geometric mean", *(f"{count:.0f} of {len(fits)}" for count in finished), "", "", mean)


def compare_posteriors(posteriors: list) -> None:
    header("Effective posterior draws per second", "Case", "ergmx", "Ours", "Ratio", "Our seconds", "Over our fit's")
    for name, arguments, model in posteriors:
        other, own, fit = theirs(model), ours(arguments), ours(["fit", *arguments[1:]])
        rate = min(numpy.array(own["sd"]) / own["mcse"]) ** 2 / own["seconds"]
        peer_rate = other and other["size"] / other["seconds"]
        peer_cells = [f"{peer_rate:.2f}", f"{rate:.0f}", f"{rate / peer_rate:.0f}"] if other else ["Not finished", f"{rate:.0f}", ""]
        row(name, *peer_cells, f"{own['seconds']:.1f}", f"{own['seconds'] / fit['seconds']:.1f}")


def compare(data: Path, only: str, path: Path) -> None:
    every = list(cases(path, data, only))
    for command, table in (("fit", compare_fits), ("posterior", compare_posteriors)):
        if own := [case for case in every if case[2].command == command]:
            table(own)
