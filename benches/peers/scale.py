"""The time and the peak memory of fits to large simulated networks.

Each side is a process of its own that reads the files. The error is the largest distance from the
coefficients that made the network, in standard errors, so it is mostly not Monte Carlo error.
"""

import json
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy
from common import BUILD, THREADS, header, row

FORMULA = "edges + nodematch('group') + gwesp(0.25, fixed=TRUE)"

# The nodes, the coefficients of edges and gwesp, our precision, and whether ergmx runs too.
CASES = {
    "10000 nodes": (10_000, -8.9, 2.0, 0.025, True),
    "100000 nodes": (100_000, -11.2, 2.0, 0.025, False),
    "million nodes, sparse": (1_000_000, -13.42, 2.0, 0.1, False),
    # At this degree, a higher gwesp gives the model a phase of hubs.
    "50000 nodes, denser": (50_000, -8.81, 0.5, 0.1, False),
    "million nodes, denser": (1_000_000, -11.81, 0.5, 0.1, False),
}

PEER = """
import json, sys
from pathlib import Path
import ergmx
from common import read_graph
fit = ergmx.ergm(read_graph(Path(sys.argv[1])), sys.argv[2], seed=1, eval_loglik=False)
print(json.dumps({"estimate": list(fit.coef.values())}))
"""


def measure(command: list) -> tuple[dict, float, float]:
    """The result, the seconds and the megabytes."""
    started, kilobytes = time.perf_counter(), 0
    process = subprocess.Popen(command, stdout=subprocess.PIPE, cwd=Path(__file__).parent)
    # The peak that the system reports at a child's end includes its parent's.
    while process.poll() is None:
        peak = re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{process.pid}/status").read_text())
        kilobytes = int(peak[1]) if peak else kilobytes
        time.sleep(0.02)
    return json.loads(process.stdout.read()), time.perf_counter() - started, kilobytes / 1024


def compare(_data: Path, only: str) -> None:
    header("Large fits", "Case", "Mean degree", "Program", "Status", "Seconds", "MB", "Error")
    for name, (nodes, edges, gwesp, precision, has_peer) in (case for case in CASES.items() if only in case[0]):
        with tempfile.TemporaryDirectory() as temporary:
            folder, truth = Path(temporary), [edges, 1.5, gwesp]
            with open(folder / "nodes.csv", "w") as table:
                table.write("id,group\n")
                table.writelines(f"{node + 1},g{node % 10}\n" for node in range(nodes))
            (folder / "edges.csv").write_text("from,to\n")
            data = [folder / "edges.csv", FORMULA, "--nodes", folder / "nodes.csv", "--json"]
            draw = [f"--coef={','.join(map(str, truth))}", "--draws=1", "--seed=7", "--out", folder / "edges.csv"]
            subprocess.run([BUILD / "intractable", "simulate", *data, *draw], check=True, capture_output=True)
            options = ["--seed=1", f"--threads={THREADS}", f"--precision={precision}"]
            runs = {"ours": measure([BUILD / "intractable", "fit", *data, *options])}
            if has_peer:
                runs["ergmx"] = measure([sys.executable, "-B", "-c", PEER, folder, FORMULA])
            own = runs["ours"][0]
            for program, (fit, seconds, megabytes) in runs.items():
                error = max(abs(numpy.array(fit["estimate"]) - truth) / own["se"])
                degree = 2 * own["observed"][0] / nodes
                row(name, f"{degree:.1f}", program, fit.get("status", ""), f"{seconds:.1f}", f"{megabytes:.0f}", f"{error:.1f}")
