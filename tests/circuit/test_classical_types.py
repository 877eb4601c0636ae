"""OpenQASM 3's mixed types, from a file to its outcomes."""

import pytest
from support import HEADER3, distribution

import certkit
from certkit.circuit.reader import read_source

MEASURED = "qubit[2] m; bit[2] c; h m; c = measure m;"


@pytest.mark.parametrize(
    ("setup", "truth"),
    [
        ("int n = 4; bool b = true; n |= b;", "n == 5"),
        ("int n = 1; bit b = 1;", "(n | b) << 2 == 4"),
        ('int n = 32; bit[2] r = "11";', "(n | r) == 35 && (r | n) == 35"),
        ("bool b = true;", "b << 3 == 8"),
        ("int[4] n = 7;", "n << 1 == 14 && n + n == 14"),
        ("uint[4] n = 3;", "-n == -3 && ~n == 12 && n << 3 == 8"),
        ("uint[4] n = 9; int[4] k = -2;", "(n | k) == -1"),
        ("int[4] k = -3; uint n = 3; k |= n;", "k == -1"),
        ("uint[32] n = 4000000000; n *= n;", "n == 4000000000 ** 2 % 2 ** 32"),
        ("uint[64] n = 1 << 63;", "n >> 62 == 2 && (n & ~(1 << 63)) == 0 && (1 << 70) >> 69 == 2"),
        ("int n = 5;", "(n & 0xFFFFFFFFFFFFFFFF) == 5 && (n | 1 << 70) > 1 << 70"),
        ('bit[4] r = "1101"; int k = 1; r ^= ~k;', 'r == "0011"'),
        ('bit[4] r = "1101";', "~(r & 5) == 10"),
        ("angle[2] a = pi; angle[4] b = pi / 8;", "(a | b) == 9 * pi / 8"),
        (
            "uint[4] n = 13;",
            "int[4](n) == -3 && int[3](n) == -3 && uint[2](n) == 1 && rotl(n, 1) == 11",
        ),
    ],
)
def test_what_holds(write, setup, truth):
    path = write("a.qasm", f"{HEADER3}qubit q; {setup} if ({truth}) x q;")
    assert distribution(path) == {"1": 1}


@pytest.mark.parametrize(
    ("condition", "holds"),
    [
        ("(4 | c[0]) == 5", lambda c: c & 1),
        ("(int(c[1]) << 1 | c[0]) == 2", lambda c: c == 2),
        ("angle[4](angle[2](c)) == pi", lambda c: c == 2),
        ("(wide | c) > 9", lambda c: c > 1),
        ("int[2](c) << 2 == -8", lambda c: c == 2),
        ("bit[2](wide ^ c ^ 9) == 3", lambda c: c == 2),
    ],
)
def test_conditions_on_measured_bits(write, condition, holds):
    body = f"{MEASURED} int wide = 8; qubit q; bit r; if ({condition}) x q; r = measure q;"
    wanted = {f"{holds(c):d}{c:02b}": 0.25 for c in range(4)}
    assert distribution(write("a.qasm", HEADER3 + body)) == pytest.approx(wanted)


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("int[4] n = 7; n += 1;", r"8 does not fit in int\[4\]"),
        ("int n = 2 ** 64;", "does not fit in int"),
        ("uint n = uint(-2.5);", "-2.5 does not fit in uint"),
        ("uint[1] n = c;", r"a measured bit\[2\] may not fit in uint\[1\]"),
        ("int n = 1; n <<= 63;", "`<<` overflows int"),
        ("if (c[0] << 1) x m;", "`<<` on one bit"),
        ("if (c[0] | 2) x m;", "2 does not fit in bit"),
        ("angle[4] a = pi; a &= 3;", r"`&` is not defined for angle\[4\] and int"),
        ('angle[2] a = pi; a += "01";', r"`\+` is not defined for angle\[2\] and bit\[2\]"),
        ("angle a = true;", "bool cannot become angle"),
        ("int n = rotr(1, 1);", "`rotr` needs a type with a width"),
        ("int n = popcount(-1);", "needs a type with a width"),
        ("if (c == 1ns) x m;", "a duration cannot be compared"),
    ],
)
def test_what_has_no_agreed_meaning_is_refused(write, body, cause):
    with pytest.raises(certkit.InputError, match=rf"a\.qasm:4: .*{cause}"):
        read_source(write("a.qasm", f"{HEADER3}{MEASURED}\n{body}"))
