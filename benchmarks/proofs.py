"""Time the proofs as whole processes, and the kernel's LRAT checker beside dratify."""

import json
import tempfile
import time
from pathlib import Path

import dratify
from common import ROOT, certkit, print_header, print_row


def commands(scratch: Path) -> None:
    def best_of(repeats: int, label: str, *arguments: object) -> None:
        runs = [certkit(*arguments) for _ in range(repeats)]
        if any(run.exit_code for run in runs):
            raise SystemExit(f"{label} failed")
        print_row([f"`{label}`", f"{min(runs).seconds:.2f}", min(runs).megabytes])

    print_header(["command", "seconds", "MB"])
    nogo = scratch / "nogo.cert.json"
    best_of(3, "prove nogo --cells 2", "prove", "nogo", "--cells", 2, "-o", nogo)
    best_of(3, "check nogo-ccz-2.cert.json", "check", nogo)
    every = scratch / "every.cert.json"
    options = "--cells", 2, "--family", "all"
    best_of(3, "prove nogo --cells 2 --family all", "prove", "nogo", *options, "-o", every)
    best_of(3, "check nogo-ccz-2-all.cert.json", "check", every)
    best_of(1, "prove all", "prove", "all", "-o", scratch / "all")
    best_of(1, "check proofs", "check", ROOT / "proofs")


def examples(scratch: Path) -> None:
    print_header(["example", "options", "columns", "floor", "compile s", "check s"])
    output, fixed = scratch / "example.cert.json", ("--input", "quantum", "--layout", "fixed")
    small = ("bell", "grover2", "ccz", "toffoli0", "toffoli1", "toffoli2")
    for name, options in (
        *((name, "--optimal") for name in small),
        *((name, "--optimal --start 5") for name in ("ccz", "toffoli1")),
        ("grover3", "--effort default"),
        ("grover3", "--optimal --budget 1"),
        ("grover3", "--effort best"),
    ):
        source = ROOT / "examples" / f"{name}.qasm"
        compiled = certkit("compile", source, "-o", output, "--json", *fixed, *options.split())
        fields, checked = json.loads(compiled.stdout), certkit("check", output)
        if checked.exit_code:
            raise SystemExit(f"{name} does not verify")
        times = f"{compiled.seconds:.1f}", f"{checked.seconds:.1f}"
        print_row(
            [
                name,
                f"`{options}`",
                fields["columns"],
                fields["lower_bound"] or "",
                *times,
            ]
        )


def checkers() -> None:
    from pysat.solvers import Solver

    from certkit.kernel.logic.lrat import check_lrat
    from certkit.kernel.logic.rotation_cnf import Goal, RotationCnf
    from certkit.kernel.quantum.circuit import Circuit
    from certkit.solve.sat import solve
    from certkit.solve.trim import drat_to_lrat

    circuit = Circuit.of(3, "ccz 0,1,2; h 0; h 1; h 2; ccz 0,1,2")
    cnf = RotationCnf(Goal.of(3, circuit.operations()), 0, [25], range(3), range(3))
    drat = solve(cnf, log_proof=True).drat
    lines = [line.encode() for line in drat_to_lrat(cnf, drat)]
    text = "\n".join(Solver._proof_bin2text(bytearray(drat)))
    formula, began = dratify.parse_dimacs(cnf.dimacs().decode()), time.perf_counter()
    lemmas = check_lrat(cnf, lines)
    middle = time.perf_counter()
    if not dratify.check_proof(formula, text, engine="python").ok:
        raise SystemExit("dratify rejects the solver's proof")
    ours, theirs = middle - began, time.perf_counter() - middle
    print_header(["lemmas after trimming", "kernel s", "dratify s", "ratio"])
    print_row([f"{lemmas:,}", f"{ours:.2f}", f"{theirs:.1f}", f"{theirs / ours:.0f}"])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        commands(Path(folder))
        examples(Path(folder))
    checkers()
