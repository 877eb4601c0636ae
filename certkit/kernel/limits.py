"""The sizes past which the kernel refuses to work. docs/limits.md explains them."""

CERTIFICATE_BYTES = 128 << 20
PROOF_BYTES = 1 << 30  # all proofs of one certificate, decompressed
PROOF_LINE_BYTES = 4 << 20
SPARE_STEP_NUMBERS = 4096  # in one proof step, beyond four for each variable
READS_PER_BYTE = 64  # literals of hinted clauses, for each byte of a proof so far
SPARE_READS = 1 << 20  # beyond those, for each proof
HELD_LITERALS = 50_000_000  # in a proof's undeleted clauses
CLAUSES = 2_000_000  # in one formula
QUBITS = 512
CLBITS = 4096
GATES = 1_000_000
VERTICES = 32_000_000
ORIGINAL_VERTICES = 4_000_000  # of a pattern that is read as a circuit
START = 1_000_000
CELLS = 1000
FLOOR_CELLS = 8  # also the most cells that are confirmed by enumeration
LEDGER_WIRES = 6
DENSE_QUBITS = 6
DENSE_WORK = 8_000_000  # operations times matrix entries
WORD_LETTERS = 4096  # in the approximation of one angle
BUNDLE_MEMBERS = 50_000
BUNDLE_BYTES = 4 << 30
