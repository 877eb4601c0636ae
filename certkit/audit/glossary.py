"""The project's words and their meanings, in `GLOSSARY`. The report and the manual show it."""

GLOSSARY = {
    "alphabet": "The number N of angles that a pattern may use. They are the multiples of "
    "2 pi / N. The paper's alphabet is 8, which gives the multiples of pi/4.",
    "block": "On three rows, consecutive rungs that all join the same two rows. A block ends where "
    "a rung joins the other pair.",
    "brick": "Two rungs between the same two rows, two columns apart. One brick can make a CNOT.",
    "brickwork": "The fixed grid of entangled qubits that the server builds. Each row is a chain "
    "of qubits, and rungs join neighbouring rows, staggered like the bricks of a wall.",
    "CCZ": "The gate on three qubits that negates |111>. With H on one qubit before and after, it "
    "is the Toffoli gate, from which most quantum arithmetic is built.",
    "cell": "Eight measured columns, after which the brickwork's rungs repeat. With the output "
    "column, K cells take 8K + 1 columns.",
    "certificate": "A file that holds a claim, and the evidence that is needed to check it.",
    "Clifford": "A gate made of H, S and CNOT. Such gates are easy to simulate. A pattern whose "
    "angles are all multiples of pi/2 makes only these.",
    "column": "The qubits, one on each row, that the server measures together. Each column costs a "
    "round trip between client and server. The last column holds the output.",
    "demand": "What a gate requires of a schedule: the parity that each row must end with, and the "
    "parities that must get an odd multiple of pi/4 as their phase (the gate's syndrome).",
    "family": "The set of patterns that a lower bound covers. The bound says nothing about "
    "patterns outside its family.",
    "five-block test": "A way to show that a window is too short. Whatever the angles, a gate such "
    "as CCZ needs three blocks on a row that controls it, so a window with fewer cannot make it.",
    "floor": "A lower bound on length: no pattern of the family is shorter. A pattern of that "
    "length need not exist.",
    "gauge": "One-qubit gates at the ends of a window that the window does not make itself. They "
    "are left to the columns before and after it.",
    "kernel": "certkit's small checker, written in plain Python. Searches and solvers are not "
    "trusted: only the kernel says that a claim is verified.",
    "layout": "The rows on which a circuit's qubits enter and leave a pattern. In a fixed layout, "
    "qubit i enters and leaves on row i. In a free layout, it may use any rows.",
    "ledger": "The table that says which diagonal gate results from given phases on parities. On "
    "three rows, it shows that the gate alone decides which parities get an odd multiple of pi/4.",
    "LRAT proof": "A step-by-step proof that a Boolean formula has no solution. SAT solvers write "
    "such proofs, and a simple program can check them.",
    "operator norm": "The measure of how far apart two gates are: the greatest distance between "
    "their outputs, over all input states.",
    "parity": "The XOR of some of the input bits. The XOR of bits 0 and 2 is written x0+x2.",
    "pattern": "A measurement angle for each measured vertex of the brickwork. The angles alone "
    "decide which circuit runs, so the pattern is the client's secret program.",
    "Pauli frame": "Bit flips (X) and phase flips (Z) that a pattern leaves on its output. The "
    "client knows them, and undoes them.",
    "phase-gadget family": "The patterns on three rows that work like a circuit of CNOT and T "
    "gates: between blocks each row carries a parity, and each T vertex puts a phase on a parity. "
    "The paper's bounds on three rows are for this family.",
    "rotation family": "The patterns that use a circuit's own non-Clifford rotations, such as its "
    "T gates, with one vertex for each. Rotations that can be merged are merged first. A circuit "
    "that is rewritten with other rotations has another family.",
    "row": "A chain of qubits in the brickwork, along which one qubit of the circuit travels. It "
    "is also called a wire.",
    "rung": "A CZ gate between two neighbouring rows, in one column. The brickwork fixes where the "
    "rungs are.",
    "S vertex": "A vertex that is measured at pi/2 or -pi/2, which applies an S gate or its "
    "inverse. These vertices choose the Clifford gates between a pattern's rotations.",
    "schedule": "A choice of CNOTs and swaps for each block of a window. A block exposes the "
    "parities on its two rows, and their XOR: only those can get a phase there. A schedule has no "
    "angles, so it is not yet a pattern.",
    "shot": "One round that runs the client's real computation, and gives one outcome.",
    "soundness error": "A bound on the chance that a server passes the test rounds, and yet the "
    "answer of the majority of the shots is wrong.",
    "start": "The column of the brickwork at which a window or a pattern begins. It decides where "
    "the rungs fall. Only a pattern at start 0 can run. The paper's building blocks, which stand "
    "inside longer patterns, are at starts 5 and 7.",
    "T vertex": "A vertex that is measured at an odd multiple of pi/4. Like a T gate, the rotation "
    "that it applies is not a Clifford.",
    "test round": "A round whose outcomes the client knows in advance. The server cannot tell it "
    "from a shot, so a server that cheats risks failing it.",
    "three-block test": "A way to show that a window is too short. It is an equation that every "
    "product of three blocks obeys, whatever the angles, so a gate that breaks it is no such "
    "product.",
    "twirl": "The protocol's theorem that the client's secret random choices turn any cheating "
    "into random bit and phase flips.",
    "vertex": "One qubit of the brickwork, at one row and one column.",
    "window": "Some consecutive columns of the brickwork, considered on their own.",
    "witness": "A pattern that makes a gate, and so shows that its length is enough for that gate.",
}
