"""Run exported patterns in veriphix, another implementation of the verified protocol.

It exits with 1 if a test fails or the answer is wrong. veriphix 0.2.0 needs graphix 0.3.5, so give
it an environment of its own:

    python -m venv build/veriphix
    build/veriphix/bin/pip install . veriphix==0.2.0 graphix==0.3.5
    build/veriphix/bin/python benchmarks/in_veriphix.py
"""

import sys
from collections import Counter

import numpy as np
from common import ROOT, print_header, print_row
from graphix.sim.statevec import StatevectorBackend
from graphix.states import BasicStates
from veriphix.blinding import Secrets
from veriphix.client import Client

import certkit

SHOTS, TESTS = 20, 20
ANSWERS = {"grover2": "11", "grover3": "111"}


def in_veriphix(certificate: certkit.Certificate) -> tuple[Counter[str], int]:
    """Run shots and tests. Return the counts, with qubit 0 rightmost, and the failed tests."""
    pattern, rng = certificate.pattern, np.random.default_rng(1)
    start = BasicStates.PLUS if pattern.input == "zero" else BasicStates.ZERO
    client = Client(
        certkit.to_graphix(certificate, drop_output=True),
        input_state=[start] * pattern.rows,
        secrets=Secrets(r=True, a=True, theta=True),
        rng=rng,
    )
    nodes = [(pattern.columns - 2) * pattern.rows + row for row in pattern.layout_output]
    counts, failed = Counter[str](), 0
    for _ in range(SHOTS):
        client.computationRun.delegate(StatevectorBackend(), rng=rng)
        counts["".join(str(client.results[node]) for node in reversed(nodes))] += 1
    for index in range(TESTS):
        test = client.test_runs[index % len(client.test_runs)]
        failed += any(test.delegate(StatevectorBackend(), rng=rng).trap_outcomes.values())
    return counts, failed


def main() -> int:
    print_header(["pattern", "failed tests", "commonest answer", "its shots"])
    is_right = True
    for name, expected in ANSWERS.items():
        counts, failed = in_veriphix(certkit.load(ROOT / f"proofs/patterns/{name}.cert.json"))
        ((answer, count),) = counts.most_common(1)
        print_row([name, f"{failed} of {TESTS}", answer, f"{count} of {SHOTS}"])
        is_right &= not failed and answer == expected and 2 * count > SHOTS
    return int(not is_right)


if __name__ == "__main__":
    sys.exit(main())
