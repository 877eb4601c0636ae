"""Waiting times, each as a ratio beside a peer in the same run.

BASELINE is a script that routes a file as the paired baseline of columns.py does; only its time is
used. FOLDER holds the corpus.

Use an environment with no extra but `qasm3`. Transpiler plugins, such as those of
qiskit-ibm-runtime, slow the baseline down and would flatter certkit.
"""

import argparse
import compileall
import os
import statistics
import sys
import tempfile
from pathlib import Path

from columns import qubits_of
from common import ROOT, certkit, print_header, print_row, timed


def ratio(ours, theirs, repeats: int) -> tuple[float, float]:
    """The least times, from turns in alternation."""
    turns = [(ours().seconds, theirs().seconds) for _ in range(repeats)]
    return min(a for a, _ in turns), min(b for _, b in turns)


def row(work: str, peer: str, times: tuple[float, float]) -> None:
    print_row(
        [work, f"{times[0]:.2f} s", f"{times[1]:.2f} s, {peer}", f"{times[0] / times[1]:.2f}"]
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("baseline", type=Path)
    parser.add_argument("folder", type=Path)
    arguments, scratch = parser.parse_args(), tempfile.TemporaryDirectory()
    bell, grover = ROOT / "examples/bell.qasm", ROOT / "examples/grover3.qasm"

    def compiled(path: Path, *options: str):
        run = certkit("compile", path, "-o", Path(scratch.name, "a.cert.json"), *options)
        if run.exit_code:
            raise SystemExit(f"{path}: exit {run.exit_code}")
        return run

    def beside_baseline(path: Path, repeats: int, *options: str) -> tuple[float, float]:
        return ratio(
            lambda: compiled(path, "--input", "quantum", *options),
            lambda: timed(sys.executable, arguments.baseline, path),
            repeats,
        )

    def first_run():
        with tempfile.TemporaryDirectory() as os.environ["NUMBA_CACHE_DIR"]:
            run = certkit("run", bell)
        del os.environ["NUMBA_CACHE_DIR"]
        return run

    compileall.compile_dir(ROOT / "certkit", quiet=1)  # as an installation does
    print_header(["work", "certkit", "peer", "ratio"])
    importing = ratio(
        lambda: compiled(bell), lambda: timed(sys.executable, "-c", "import qiskit"), 7
    )
    row("compile Bell", "`import qiskit`", importing)
    row(
        "`run` Bell, with nothing cached",
        "a warm one",
        ratio(first_run, lambda: certkit("run", bell), 3),
    )
    if not compiled(grover, "--input", "quantum", "--layout", "fixed").stdout.startswith("3x54"):
        raise SystemExit("Grover-3 is not at 54 columns")
    row(
        "compile Grover-3 to 54 columns",
        "the baseline",
        beside_baseline(grover, 3, "--layout", "fixed"),
    )
    paths = [
        path for path in sorted(arguments.folder.rglob("*.qasm")) if 15 <= qubits_of(path) <= 20
    ]
    times = zip(*(beside_baseline(path, 3) for path in paths))
    means = tuple(map(statistics.geometric_mean, times))
    row(f"compile 15 to 20 qubits, geometric mean of {len(paths)}", "the baseline", means)


if __name__ == "__main__":
    main()
