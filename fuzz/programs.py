"""Small programs that between them use each construct of the readers."""

QASM2 = """include "hqslib1.inc"; qreg q[3]; creg c[2]; gate g(k) a { U1q(k, 0) a; gphase(1); }
h q; measure q[0] -> c[0]; if (c[0] == 1) g(pi) q[1]; reset q[0]; if (c>1) measure q[1] -> c[1];
opaque delay_1(t) a; delay_1(2) q; id q[0], q[2]; diag(pi, 0, pi) q[1], q[2]; pxz(1, 0, 0.5) q;
"""
QC = ".v a b c\n.i a\nBEGIN f(x y)\nH x; tof x y\nEND\nBEGIN\nf a c\nT*^3 b\ntof a' b c\nEND"
QASM3 = [
    """const int n = 3; qubit[n] q; let a = q[0:-2] ++ q[{2}];
    gate g(t, p) u, v { ctrl @ rx(t / 2) u, v; for int i in [0:1] { gphase(p); } }
    inv @ pow(1/2) @ g(pi, 0) a[0], a[1]; negctrl(2) @ U(1, 2, 3) q[0], q[1], q[2];""",
    """qubit[2] q; output bit[2] c; h q; c = measure q;
    if (int[2](c) < 1 || c[0]) { t q[1]; reset q[0]; } else measure q[0] -> c[1];
    switch (uint[2](c)) { case 0, 1 { h q; } default { c ^= "01"; } } measure q;""",
    """def f(qubit[2] r, mutable array[int, #dim=2] m, angle[4] a) -> bit {
    m[0, 1] += sizeof(m, 1); rz(a * 3) r; return measure r[m[0][0]]; }
    array[int, 1, 2] m = {{0, 1}}; qubit[2] q; bit b = f(q, m, pi / 2);
    for int i in m[0] { x q; }""",
    """uint[4] k = 9; float[32] x = sqrt(2.0) ** -2; complex z = x + 1im; bool b = !true; stretch s;
    while (k >> 1 != 0) { k = rotl(k, 1) % 3 - popcount(~k) & 1; k[0] = b; if (b) continue; break; }
    duration d = 2 * 1ns; box [d] { delay[s + d] $0; p(real(z) + d / d) $1; } barrier; end;""",
]
WORDS = [
    *"".join(QASM3).translate(dict.fromkeys(map(ord, "()[]{};,"), " ")).split(),
    *[
        "(",
        ")",
        "[",
        "]",
        "{",
        "}",
        ";",
        ",",
        ":",
        "-",
        "**",
        "/",
        "<<",
        "0",
        "-1",
        "64",
        "4096",
        "99999999999999999999",
        "1e308",
        "0.5",
        "1dt",
        "input",
    ],
    *(
        "[ 0 ]",
        "[ 0 : 1 ]",
        "[ 0 , 0 ]",
        "( 0 )",
        "pow ( 0.5 ) @",
        "ctrl @",
        "bit [ 0 ]",
        "durationof ( { } )",
    ),
]
