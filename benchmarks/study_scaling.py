"""How Monte Carlo on the reference case scales with workers and samples.

Targets: memory that does not grow with the samples; two workers at least 1.7 times one.
Each run is a whole `hbfem study` process, from its start to its exit.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

MONTE_CARLO = """
[footing]
width = 1.0
[rock]
sigma_ci = { distribution = "lognormal", mean = 10, cov = 0.25, correlation_length = 2.0 }
gsi = { distribution = "lognormal", mean = 25, cov = 0.10 }
mi = 8
disturbance = 0.3
[domain]
width = 20
depth = 6
[study]
propagation = "monte-carlo"
"""


def run(label, case, *options):
    """Print the wall time, and the peak memory of the largest process."""
    start = time.perf_counter()
    command = [sys.executable, "-m", "hbfem", "study", str(case), "--json", *map(str, options)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        output = process.stdout.read()
        peak = os.wait4(process.pid, 0)[2].ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    seconds = time.perf_counter() - start
    print(f"| {label} | {json.loads(output)['solves']} | {seconds:.1f} | {peak / 1e6:.0f} |", flush=True)
    return seconds


parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--quick", action="store_true")
quick = parser.parse_args().quick
direct = ["--method", "direct", "--accuracy", "draft" if quick else "standard"]
samples = 16 if quick else 1200

print("| Run | Solves | Seconds | Peak MB |\n|---|---|---|---|")
with tempfile.TemporaryDirectory() as folder:
    case = Path(folder) / "monte_carlo.toml"
    case.write_text(MONTE_CARLO)
    run("Filling the compile cache", case, *direct, "--samples", 2)
    short = run("Monte Carlo, 1 worker", case, *direct, "--samples", samples // 8, "--workers", 1)
    one = run("Monte Carlo, 1 worker", case, *direct, "--samples", samples, "--workers", 1)
    two = run("Monte Carlo, 2 workers", case, *direct, "--samples", samples, "--workers", 2)
    half = ("Half the samples, beside a twin", case, *direct, "--samples", samples // 2, "--workers", 1)
    with ThreadPoolExecutor(2) as threads:
        twins = max(threads.map(lambda _: run(*half), range(2)))
each = (one - short) / (samples - samples // 8)
print(f"\nTwo workers give {one / two:.2f} times one.")
print(f"Two separate processes, which show what the machine allows, give {one / twins:.2f}.")
print(f"A sample takes {each:.3f} s, so a million take {each * 1e6 / 3600:.0f} core-hours.")
