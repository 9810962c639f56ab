"""What all comparisons share: the data, one measure of effective size, and the tables."""

import csv
import multiprocessing
import os
from pathlib import Path

import networkx
import numpy

BUILD = Path(os.environ.get("CARGO_TARGET_DIR", Path(__file__).resolve().parents[2] / "target")) / "release"
THREADS = int(os.environ.get("RAYON_NUM_THREADS", 1))


def read_graph(folder: Path, directed: bool = False) -> networkx.Graph:
    def value(cell: str) -> float | str:
        try:
            return float(cell)
        except ValueError:
            return cell

    graph = networkx.DiGraph() if directed else networkx.Graph()
    with open(folder / "nodes.csv") as nodes, open(folder / "edges.csv") as edges:
        for row in csv.DictReader(nodes):
            graph.add_node(row.pop("id"), **{name: value(cell) for name, cell in row.items()})
        graph.add_edges_from((row["from"], row["to"]) for row in csv.DictReader(edges))
    return graph


def effective_size(draws: numpy.ndarray) -> float:
    """That of the slowest column of one chain, by Geyer's (1992) initial monotone sequence."""

    def of_column(values: numpy.ndarray) -> float:
        spectrum = numpy.abs(numpy.fft.rfft(values - values.mean(), 2 * len(values))) ** 2
        covariance = numpy.fft.irfft(spectrum)[: len(values) // 2 * 2]
        pairs = numpy.minimum.accumulate((covariance[::2] + covariance[1::2]) / covariance[0])
        return len(values) / (2 * pairs[pairs > 0].sum() - 1)

    return min(of_column(column) for column in numpy.asarray(draws, dtype=float).T)


def on_each_thread(rate, *arguments: object, turn: int) -> float:
    """The sum of `rate(*arguments, seed)` over one chain for each thread, all run at once."""
    calls = [(*arguments, 1 + turn * THREADS + chain) for chain in range(THREADS)]
    with multiprocessing.get_context("spawn").Pool(THREADS) as pool:
        return sum(pool.starmap(rate, calls, chunksize=1))


def header(title: str, *columns: str) -> None:
    print(f"\n{title}, {THREADS} thread{'s' * (THREADS > 1)}\n")
    row(*columns)
    print("|---" * len(columns) + "|")


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
