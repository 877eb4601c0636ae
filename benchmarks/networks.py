"""Columns against qubits for the QFT and QAOA, drawn to docs/networks.svg; then MQT Bench.

The last part needs `pip install mqt-bench`.
"""

import itertools
import random
import time

import numpy as np
from columns import routed_columns
from common import ROOT, print_header, print_row
from matplotlib import rc_context
from matplotlib.figure import Figure
from qiskit import QuantumCircuit
from qiskit.synthesis import synth_qft_full

import certkit

OPTIONS = {"input": "quantum", "alphabet": "auto", "epsilon": 1e-3}
WIDTHS = 12, 16, 24, 32, 48, 64


def qft(qubits: int) -> QuantumCircuit:
    return synth_qft_full(qubits, do_swaps=False)


def qaoa(qubits: int) -> QuantumCircuit:
    """Two layers, on half of all edges."""
    rng, circuit = random.Random(0), QuantumCircuit(qubits)
    edges = [pair for pair in itertools.combinations(range(qubits), 2) if rng.random() < 0.5]
    circuit.h(range(qubits))
    for cost, mixing in (0.7, 0.4), (1.1, 0.9):
        for edge in edges:
            circuit.rzz(cost, *edge)
        circuit.rx(mixing, range(qubits))
    return circuit


def measured(circuit: QuantumCircuit) -> tuple[int, int, int, float, float]:
    began = time.perf_counter()
    baseline = routed_columns(circuit)
    middle = time.perf_counter()
    terms = certkit.compile(circuit, optimal=True, budget=1, **OPTIONS).terms
    seconds = round(middle - began, 1), round(time.perf_counter() - middle, 1)
    return baseline, terms["columns"], terms["at_least"], *seconds


def growth() -> None:
    print_header(["circuit", "qubits", "baseline", "certkit", "floor", "baseline s", "compile s"])
    figure = Figure((8, 3.2), layout="constrained")
    for axes, (name, make) in zip(figure.subplots(1, 2), {"QFT": qft, "QAOA": qaoa}.items()):
        rows = []
        for qubits in WIDTHS:
            rows.append(measured(make(qubits)))
            print_row([name, qubits, *rows[-1]])
        for label, values in zip(("paired baseline", "certkit", "floor"), zip(*rows)):
            axes.loglog(WIDTHS, values, marker="o", label=label)
        axes.set(title=name, xlabel="qubits", ylabel="columns")
        axes.set_xticks(WIDTHS, map(str, WIDTHS))
        axes.set_xticks([], minor=True)
        axes.legend()
    with rc_context({"svg.hashsalt": "certkit", "svg.fonttype": "none"}):
        figure.savefig(ROOT / "docs/networks.svg", metadata={"Date": None, "Creator": None})


def mqt_bench() -> None:
    from mqt.bench import BenchmarkLevel, get_benchmark

    print_header(["MQT Bench", "8 qubits", "16", "32"])
    for name in "qft", "qpeinexact", "draper_qft_adder", "qaoa", "dynamic_qft":
        columns = []
        for qubits in 8, 16, 32:
            circuit = get_benchmark(name, BenchmarkLevel.ALG, qubits)
            values = np.random.default_rng(0).uniform(0.1, 3, circuit.num_parameters)
            made = certkit.compile(circuit.assign_parameters(values), **OPTIONS)
            columns.append(made.pattern.columns)
        print_row([name, *columns])


if __name__ == "__main__":
    growth()
    mqt_bench()
