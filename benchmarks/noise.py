"""Plot the rounds that Grover-3 needs under noise, at our 54 columns and at the paper's 98."""

import sys

import matplotlib.pyplot as plt
import numpy as np
from common import ROOT, print_header, print_row

import certkit
from certkit.protocol.statistics.noise import FailureModel

ERROR = 0.05469  # Grover-3 finds its marked state with the chance 121/128


def plan(columns: int, level: float) -> certkit.NoisePlan:
    return certkit.plan_noise(f"3x{columns}", certkit.Noise(level, level, level), error=ERROR)


def main() -> None:
    plt.rcParams |= {"svg.hashsalt": "certkit", "svg.fonttype": "none"}
    figure, (rates, rounds) = plt.subplots(1, 2, figsize=(9, 3.4), layout="constrained")
    print_header(["columns", "highest noise", "failure rate at 2e-4", "rounds at 2e-4"])
    for columns, name in ((54, "certkit"), (98, "the paper")):
        sample, model = plan(columns, 2e-4), FailureModel(3, columns)
        highest, label = sample.highest_noise.cz, f"{name}, {columns} columns"
        print_row([columns, f"{highest:.2e}", f"{sample.test_failure:.3f}", sample.rounds])
        levels = np.linspace(0, 9e-4, 50)
        failing = [model.failure_rate(certkit.Noise(*[level] * 3)) for level in levels]
        (line,) = rates.plot(levels * 1e4, failing, label=label)
        levels = highest * np.linspace(0, 0.87, 13)
        rounds.semilogy(levels * 1e4, [plan(columns, level).rounds for level in levels], ".-")
        rounds.axvline(highest * 1e4, color=line.get_color(), linestyle=":")
    rates.axhline(sample.threshold, color="grey", linestyle=":", label="the most that can pass")
    rates.set(ylabel="share of tests that fail", ylim=0)
    rounds.set(ylabel="rounds for a soundness error of 1e-6")
    for axes in (rates, rounds):
        axes.set(xlabel="errors in 10,000 preparations, CZs and readouts", xlim=(0, 9))
    rates.legend(frameon=False)
    for path in sys.argv[1:] or [ROOT / "docs/noise.svg"]:
        figure.savefig(path, metadata={"Date": None})


if __name__ == "__main__":
    main()
