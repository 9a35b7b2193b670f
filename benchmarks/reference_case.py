"""What a user waits for on the reference case, once the compile cache is full: the median of several runs."""

import argparse
import resource
import statistics
import subprocess
import sys
import time
from pathlib import Path

import hbfem

CASE = str(Path(__file__).parents[1] / "cases" / "reference.toml")


def report(name, function, repeats):
    times = []
    for _ in range(repeats + 1):
        started = time.perf_counter()
        function()
        times.append(time.perf_counter() - started)
    print(f"{name}: {statistics.median(times[1:]):.2f} s", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true")
    quick = parser.parse_args().quick
    commands = [["--help"], ["solve", CASE, "--method", "direct"], ["solve", CASE], ["bounds", CASE]]
    commands += [] if quick else [["study", CASE, "--method", "direct"], ["study", CASE]]
    for words in commands:
        command = [sys.executable, "-m", "hbfem", *words]
        name = "hbfem " + " ".join(words).replace(CASE, "CASE")
        repeats = 1 if quick or words[0] == "study" else 5
        report(
            name, lambda command=command: subprocess.run(command, check=True, capture_output=True), repeats
        )
    print(f"largest process: {resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1e3:.0f} MB")

    problem = (hbfem.StripFooting(1.0), hbfem.RockMass(10, 25, 8, 0.3))
    for accuracy in ("standard",) if quick else ("draft", "standard", "fine"):
        for method in ("direct", "elastoplastic"):
            report(
                f"solve, {method}, {accuracy}",
                lambda m=method, a=accuracy: hbfem.solve(*problem, method=m, accuracy=a),
                3,
            )
        report(f"bounds, {accuracy}", lambda a=accuracy: hbfem.bounds(*problem, accuracy=a), 3)


if __name__ == "__main__":
    main()
