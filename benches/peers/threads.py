"""Our default fits on two threads against one, in alternating turns."""

from pathlib import Path
from statistics import median

from common import THREADS, header, row
from fits import CASES, SEEDS, ours
from models import MODELS


def compare(data: Path, only: str) -> None:
    if THREADS == 1:
        return
    header("Our fits, against one thread", "Case", "One thread, s", f"{THREADS} threads, s", "Ratio")
    for name in (name for name in CASES if only in name):
        arguments = MODELS[name].arguments(data)
        pairs = [[ours(arguments, f"--seed={seed}", f"--threads={count}")["seconds"] for count in (1, THREADS)] for seed in SEEDS]
        one, many = map(median, zip(*pairs))
        row(name, f"{one:.3f}", f"{many:.3f}", f"{median(pair[0] / pair[1] for pair in pairs):.2f}")
