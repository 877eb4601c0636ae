"""Drivers for CaDiCaL and Z3. Nothing here is trusted: the kernel checks what it returns.

Call `sat.solve`, `sat.refute` and `smt.unsat_core`. Each loads its solver on first use, so that
importing a prover loads none.
"""
