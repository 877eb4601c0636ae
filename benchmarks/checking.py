"""Time and memory of `check` as a certificate grows tenfold, in the shapes that strain it most.

The peer, in the same run, is a bare interpreter that parses the same JSON and inflates its proofs.
"""

import json
import random
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

from common import ROOT, certkit, print_header, print_row, timed

from certkit.kernel.logic.rotation_cnf import Goal, RotationCnf
from certkit.kernel.quantum.circuit import Circuit, Gate
from certkit.kernel.quantum.pattern import Pattern
from certkit.kernel.quantum.plan import execution_plan
from certkit.kernel.quantum.rotation_form import find_frame
from certkit.kernel.quantum.source import Source
from certkit.kernel.quantum.targets import Target
from certkit.prove.hcount import prove_hcount
from certkit.solve import sat

PARSE = """
import base64, json, sys, zlib
inflate = lambda d: zlib.decompress(base64.b64decode(d["zlib"])).split() and 0 if "zlib" in d else d
json.load(open(sys.argv[1]), object_hook=inflate)
"""


def compiled(circuit: Circuit, angles: tuple[tuple[int, ...], ...]) -> dict:
    source, rows = Source(circuit), tuple(range(circuit.qubits))
    pattern = Pattern(angles, 0, "quantum", ((), ()), rows, rows)
    pattern = replace(pattern, frame=find_frame(pattern, source.operations))
    options = {"layout": "fixed", "effort": "fast", "pad": None, "budget": None, "finished": True}
    head = {"format": 1, "kind": "pattern", "options": options, "pattern": pattern.to_json()}
    return head | {"plan": execution_plan(source, pattern, False)} | source.to_json()


def long_proof(copies: int) -> dict:
    """A solver's real lemmas, derived again and again under new numbers."""
    document = json.loads((ROOT / "proofs/nogo-ccz-2-rotation.cert.json").read_text())
    goal = Goal.of(3, Target.named("ccz").circuit.operations())
    cnf = RotationCnf(goal, 5, [17], range(3), range(3))
    steps = [line.split() for line in sat.refute(cnf, readable_lines=10**6) if " d " not in line]

    def lines():
        for copy in range(copies):
            shift, whole = copy * len(steps), copy == copies - 1
            for name, *rest in steps if whole else steps[:-1]:
                split = rest.index("0")
                hints = (int(h) + shift * (int(h) > cnf.count) for h in rest[split:])
                yield " ".join(map(str, [int(name) + shift, *rest[:split], *hints]))
            if not whole:
                yield f"1 d {' '.join(str(int(step[0]) + shift) for step in steps[:-1])} 0"

    return document | {"starts": [5], "proofs": [sat.pack(lines())]}


def commuting(rotations: int) -> dict:
    """T on different parities, then T-dagger on each in the same order: the farthest merges."""
    steps = [(n & -n).bit_length() for n in range(1, rotations // 2 + 1)]
    back = [Gate("cx", (q, 0)) for q in set(steps) if steps.count(q) % 2]
    walks = (
        [*(g for q in steps for g in (Gate(phase, (0,)), Gate("cx", (q, 0)))), *back]
        for phase in ("t", "tdg")
    )
    gates = tuple(gate for walk in walks for gate in walk)
    return compiled(Circuit(20, gates, tuple(range(20))), ((),) * 20)


def wide(columns: int) -> dict:
    rng, rows = random.Random(0), tuple(range(512))
    angles = tuple(tuple(rng.choices(range(8), k=columns - 1)) for _ in rows)
    table = Pattern(angles, 0, "quantum", ((0,) * 512,) * 2, rows, rows)
    return compiled(table.as_circuit("wide"), angles)


def long_word(gates: int) -> dict:
    target = Target(Circuit.of(1, "h 0; t 0;" * (gates // 2)))
    return json.loads(bytes(prove_hcount(target, "frame")))


SHAPES = [
    ("a long proof", "copies of its lemmas", long_proof, 20),
    ("commuting rotations", "rotations", commuting, 10_000),
    ("a pattern on 512 rows", "columns", wide, 30),
    ("an exact matrix", "gates", long_word, 30_000),
]

if __name__ == "__main__":
    print_header(["certificate", "size", "check s", "MB", "times the smaller", "times parsing it"])
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "a.cert.json")
        for name, unit, build, small in SHAPES:
            seconds = []
            for size in (small, 10 * small):
                path.write_text(json.dumps(build(size)))
                checked, parsed = certkit("check", path), timed(sys.executable, "-c", PARSE, path)
                if checked.exit_code or parsed.exit_code:
                    raise SystemExit(f"{name}: {checked.stdout}")
                seconds.append(checked.seconds)
                growth = f"{seconds[1] / seconds[0]:.1f}" if size > small else ""
                measured = f"{checked.seconds:.1f}", checked.megabytes, growth
                ratio = f"{checked.seconds / parsed.seconds:.0f}"
                print_row([name, f"{size:,} {unit}", *measured, ratio])
