"""Check that hbfem works as users install it: python scripts/check_packaging.py [wheel] [sdist] [git]

Each source goes into a clean environment outside the checkout. The install is then made read-only and
run with no display, an ASCII console and workers started by spawn. It takes some minutes, needs a package
index, and tests what is committed.
"""

# ruff: noqa: T201

import json
import os
import stat
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
EXACT = 1.45723  # MPa: the reference rock, by slip lines
QUICK = ("--method", "direct", "--accuracy", "draft")

# It has no __main__ guard on purpose: neither has a notebook.
SCRIPT = """
import multiprocessing
import hbfem

multiprocessing.set_start_method("spawn")
rock = hbfem.RockMass(hbfem.Lognormal(10, 0.25), 25, 8, disturbance=lambda x, y: 0.3 + 0 * y)
result = hbfem.study(hbfem.StripFooting(1.0), rock, method="direct", accuracy="draft", workers=2)
result.plot()
print(result.to_dict()["mean_mpa"])
"""


def run(*command: object, **options: object) -> str:
    done = subprocess.run([*map(str, command)], capture_output=True, text=True, **options)
    if done.returncode:
        sys.exit(f"{' '.join(map(str, command))} failed:\n{done.stdout}{done.stderr}")
    return done.stdout


def without_write_access(folder: Path) -> list[str]:
    """Make `folder` read-only, and give the prefix under which a command has to respect that."""
    for path in (folder, *folder.rglob("*")):
        if not path.is_symlink():
            path.chmod(path.stat().st_mode & ~(stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH))
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0
    return ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"] if is_root else []


def expect(what: str, value: float, wanted: float, tolerance: float) -> None:
    if not abs(value / wanted - 1) <= tolerance:
        sys.exit(f"{what} gave {value}, not {wanted}")
    print(f"  {what}: {value:.4g}", flush=True)


def check(requirement: str, folder: Path, data: Path) -> None:
    environment, work = folder / "environment", folder / "work"
    programs = environment / ("Scripts" if os.name == "nt" else "bin")
    work.mkdir(parents=True)
    run(sys.executable, "-m", "venv", environment)
    run(programs / "python", "-m", "pip", "install", "--no-compile", requirement)
    prefix, installed = without_write_access(environment), set(environment.rglob("*"))
    variables = {name: value for name, value in os.environ.items() if "DISPLAY" not in name}
    variables |= {"PYTHONIOENCODING": "ascii", "PYTHONPATH": "", "XDG_CACHE_HOME": str(folder / "cache")}

    def call(program: str, *arguments: object) -> str:
        return run(*prefix, programs / program, *arguments, cwd=work, env=variables)

    def result(*arguments: object) -> dict:
        call("hbfem", *arguments, "--out", "out")
        return json.loads((work / "out/result.json").read_text())

    call("hbfem", "new")
    expect("solve", result("solve", "case.toml")["capacity_mpa"], EXACT, 0.01)
    expect("study", result("study", "case.toml", *QUICK, "--workers", 2)["mean_mpa"], 1.4724, 0.04)
    expect("mi", result("mi", data / "forsmark_ucs.csv", "--rock", "granite")["mean"], 29.44, 0.01)
    expect("validate, worst ratio", 1 + result("validate", *QUICK)["worst_error"], 1, 0.04)
    (work / "script.py").write_text(SCRIPT)
    expect("script", float(call("python", "script.py")), EXACT, 0.04)
    if written := set(environment.rglob("*")) - installed:
        sys.exit(f"the install was not read-only after all: {min(written)} is new")


def main(kinds: list[str]) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        run("git", "clone", ROOT, folder / "clone")
        run(sys.executable, "-m", "build", "--outdir", folder / "dist", folder / "clone")
        sources = {
            "wheel": next(folder.glob("dist/*.whl")),
            "sdist": next(folder.glob("dist/*.tar.gz")),
            "git": f"git+{(folder / 'clone').as_uri()}",
        }
        for kind in kinds or sources:
            print(kind, flush=True)
            check(str(sources[kind]), folder / kind, folder / "clone/cases/data")


if __name__ == "__main__":
    main(sys.argv[1:])
