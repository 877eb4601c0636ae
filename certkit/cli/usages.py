"""The examples in each command's help."""

EXAMPLES = {
    "compile": (
        "compile grover.qasm",
        "compile toffoli --optimal",
        "compile qft.qasm --alphabet auto --epsilon 1e-3",
        "compile circuits/ -o out --pad shared",
    ),
    "template": ("template qaoa.qasm --epsilon 1e-3",),
    "bind": ("bind qaoa.template.json gamma=0.6 beta=pi/8",),
    "check": (
        "check grover.cert.json --circuit grover.qasm",
        "check proofs --sources circuits --require @claims.txt --junit certkit.xml",
    ),
    "run": ("run grover.cert.json --soundness 1e-6", "run bell.qasm --verify --server flip:1,0"),
    "estimate": ('estimate bell.qasm --observable "XX + ZZ"',),
    "plan": ("plan grover.cert.json --noise 2e-4",),
    "rounds": ("rounds grover.cert.json --soundness 1e-6 -o rounds --key run.key.json",),
    "decode": ("decode run.key.json results.txt",),
    "export": (
        "export proofs -o audit.zip",
        "export grover.cert.json -o figure.pdf",
        "export proofs --format coq -o coq",
    ),
    "examples": ("examples examples",),
    "show": ("show grover.cert.json",),
    "nogo": ("prove nogo --cells 2", "prove nogo toffoli --cells 2 --family all"),
    "floor": ("prove floor ccz",),
    "cells": ("prove cells toffoli --family all",),
    "witness": ("prove witness ccz", "prove witness t --table table.json"),
    "ledger": ("prove ledger --wires 4",),
    "hcount": ("prove hcount h",),
    "l2": ("prove l2 swap",),
    "soundness": (
        "prove soundness --shots 101 --tests 100 --tolerated 6",
        "prove soundness --soundness 1e-6 --error 0",
    ),
    "closure": ("prove closure",),
    "all": ("prove all -o proofs",),
}
