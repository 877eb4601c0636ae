"""Time and memory of a compile at a fixed width, as the circuit grows tenfold."""

import json
import random
import tempfile
from pathlib import Path

from common import certkit, print_header, print_row

QUBITS = 8


def random_qasm(gates: int) -> str:
    rng, lines = random.Random(0), [f"qreg q[{QUBITS}];"]
    for _ in range(gates):
        name, arity = rng.choice([("h", 1), ("t", 1), ("s", 1), ("cx", 2), ("cx", 2)])
        lines.append(f"{name} {','.join(f'q[{q}]' for q in rng.sample(range(QUBITS), arity))};")
    return "\n".join(lines)


if __name__ == "__main__":
    print_header([f"gates on {QUBITS} qubits", "columns", "compile s", "check s", "MB"])
    with tempfile.TemporaryDirectory() as folder:
        source, output = Path(folder, "a.qasm"), Path(folder, "a.cert.json")
        for gates in (200, 2000, 20_000):
            source.write_text(random_qasm(gates))
            compiled, checked = (
                certkit("compile", source, "-o", output, "--json"),
                certkit("check", output),
            )
            times = f"{compiled.seconds:.1f}", f"{checked.seconds:.1f}"
            print_row(
                [f"{gates:,}", json.loads(compiled.stdout)["columns"], *times, compiled.megabytes]
            )
