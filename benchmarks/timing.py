"""Can a server tell test rounds from computations by the client's response times?

A classifier learns from half of the rounds, and guesses the others. As a control, it also gets a
client that takes a microsecond longer for each column of a test round.
"""

import gc
import tempfile
import time
from pathlib import Path

import numpy as np
from common import ROOT, print_header, print_row
from scipy.optimize import minimize
from scipy.special import expit, log_expit
from scipy.stats import rankdata

import certkit

ROUNDS = 20_000  # of each kind
NEIGHBOURS = 21


def response_times(delay: int, journal: Path | None) -> tuple[np.ndarray, np.ndarray]:
    """[round, feature] in nanoseconds, and which rounds were tests."""
    client = certkit.Client(
        ROOT / "proofs/patterns/grover3.cert.json", shots=ROUNDS, journal=journal
    )
    rng, clock, features, kinds = np.random.default_rng(), time.perf_counter_ns, [], []
    for each in client.rounds():
        reports = rng.integers(0, 2, (client.columns, client.rows), np.uint8)
        waits, began = [], clock()
        each.prepare()
        first = clock() - began
        for report in reports[1:]:
            began = clock()
            states = each.prepare()
            sent = states.polar, states.phase
            prepared = clock()
            each.announce()
            announced = clock()
            each.record(report)
            waits.append((prepared - began, announced - prepared, clock() - announced))
        began = clock()
        each.finish(reports[0])
        last = clock() - began
        kinds.append((sent[0] != np.pi / 2).any())
        spread = np.percentile(waits, [0, 25, 50, 75], axis=0)
        spread[:, 0] += delay * kinds[-1]
        features.append([first, last, *spread.ravel()])
    return np.array(features), np.array(kinds)


def accuracy(features: np.ndarray, is_test: np.ndarray) -> float:
    """Logistic regression on ranks, after the machine's slow drift is taken out."""
    padded = np.pad(features, ((NEIGHBOURS // 2,) * 2, (0, 0)), "edge")
    drift = np.median(np.lib.stride_tricks.sliding_window_view(padded, NEIGHBOURS, 0), axis=2)
    ranks = rankdata(features - drift, axis=0) / len(features) - 0.5
    inputs, signs = np.hstack([ranks, np.ones((len(ranks), 1))]), 2 * is_test - 1
    half = len(inputs) // 2

    def loss(weights: np.ndarray) -> float:
        return weights @ weights / 2 - log_expit(signs[:half] * (inputs[:half] @ weights)).sum()

    weights = minimize(loss, np.zeros(inputs.shape[1])).x
    return float(((expit(inputs[half:] @ weights) > 0.5) == is_test[half:]).mean())


def main() -> None:
    gc.disable()  # its pauses are noise, which would only flatter the client
    print_header(["client", "us a column, computation", "test", "guessed right", "the prior"])
    scratch = tempfile.TemporaryDirectory()
    clients = [
        ("certkit", 0, None),
        ("with a journal", 0, Path(scratch.name, "journal")),
        ("the control", 1000, None),
    ]
    for name, delay, journal in clients:
        features, is_test = response_times(delay, journal)
        medians = features[:, 8:11].sum(axis=1) / 1000
        times = (f"{np.median(medians[is_test == kind]):.2f}" for kind in (False, True))
        prior = f"0.500 +- {0.5 / ROUNDS**0.5:.3f}"
        print_row([name, *times, f"{accuracy(features, is_test):.3f}", prior])


if __name__ == "__main__":
    main()
