"""Coq on the exported theorems, beside `certkit check` on their certificates."""

import tempfile
from contextlib import chdir
from pathlib import Path

from common import ROOT, certkit, print_header, print_row, timed
from shots import random_pattern

PATHS = ["-Q", "library", "Certkit", "-Q", "claims", "Claims", "-Q", "proofs", "Proofs"]


def compiled(*files: str) -> str:
    """Compile the files in turn, with the deep stack that check.sh gives, and return the time."""
    seconds = 0.0
    for file in files:
        done = timed("sh", "-c", 'ulimit -s "$(ulimit -H -s)"; exec coqc "$@"', "sh", *PATHS, file)
        if done.exit_code:
            raise SystemExit(f"coqc {file} failed")
        seconds += done.seconds
    return f"{seconds:.1f}"


with tempfile.TemporaryDirectory() as scratch:
    folder, wide = Path(scratch, "coq"), Path(scratch, "wide.cert.json")
    random_pattern(20, 300).save(wide)
    long = Path(scratch, "long.cert.json")
    rounds = "--shots", "50000", "--tests", "50000", "--tolerated", "5900"
    certkit("prove", "soundness", *rounds, "-o", long)
    files = {
        "the no-go for CCZ": ROOT / "proofs/nogo-ccz-2-all.cert.json",
        "CCZ's optimal 23 columns": ROOT / "proofs/patterns/ccz-start5.cert.json",
        "a soundness error, 2,048 rounds": ROOT / "proofs/soundness.cert.json",
        "a soundness error, 100,000 rounds": long,
        "Grover-3": ROOT / "proofs/patterns/grover3.cert.json",
        "a 20x300 pattern": wide,
    }
    certkit("export", *files.values(), "--format", "coq", "-o", folder)
    print_header(["what", "Coq s", "certkit check s"])
    with chdir(folder):
        library = timed("coqdep", "-sort", *PATHS, *Path("library").glob("*.v")).stdout.split()
        print_row(["the whole library", compiled(*library), ""])
        for name, file in files.items():
            module = "cert_" + file.name.removesuffix(".cert.json").replace("-", "_")
            seconds = compiled(f"claims/{module}.v", f"proofs/{module}.v")
            print_row([name, seconds, f"{certkit('check', file).seconds:.1f}"])
