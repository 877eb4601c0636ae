"""What commands print: the result first, then labelled facts, within 100 columns."""

import re

import pytest
import typer
from support import EXAMPLES, HEADER, PROOFS, cli

import certkit
from certkit.audit.summaries import summary_of
from certkit.cli.app import app
from certkit.facts import WIDTH, Fact, fact_lines

FAST = "--effort fast"
# In order, since later ones read what earlier ones wrote.
COMMANDS = f"""
examples e
compile e/grover2.qasm --optimal
compile ccz --input quantum --layout fixed --start 5 {FAST} --optimal --budget 1
compile turned.qasm --alphabet auto --epsilon 1e-3 --pad 3x33 --drop-idle {FAST}
compile dynamic.qasm {FAST}
compile turned.qasm
compile e/bell.qasm dynamic.qasm turned.qasm -o out {FAST}
compile e/bell.qasm -o e/ccz.qasm
template e/qaoa.qasm --epsilon 1e-2 {FAST}
bind qaoa.template.json gamma=0.6 beta=pi/8
run e/bell.qasm --verify
run e/bell.qasm --soundness 1e-6
run dynamic.cert.json --blind
run grover2.cert.json --soundness 1e-6 --json
run grover2.cert.json --soundness 1e-3 --confidence 0.9
run grover2.cert.json --verify --traps reference
run grover2.cert.json --verify --shots 0
run grover2.cert.json --verify --server flip:1,0
run ccz.cert.json
estimate grover2.cert.json --observable XX+ZZ --shots 99
estimate grover2.cert.json --observable ZZ --server z:1
plan grover2.cert.json --noise 1e-4 --soundness 0.01
plan 3x98 --noise 0.1
rounds grover2.cert.json --shots 1 --tests 1 -o rounds --key key.json
decode key.json zeros.txt
export grover2.cert.json -o audit.zip
export grover2.cert.json --format coq -o coq
prove nogo --cells 2
prove nogo toffoli --cells 3
prove nogo e/ccz.qasm --cells 1 --family all
prove nogo ccz --target ccz --cells 2
prove floor fredkin.qasm
prove cells ccz
prove witness t
prove ledger --wires 2
prove hcount t
prove l2 e/bell.qasm
prove closure
prove soundness --shots 3 --tests 9 --tolerated 1 --detection 1/4
prove all -o e/bell.qasm
""".strip().split("\n")


@pytest.fixture(scope="module")
def printed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("output")
    for name, body in {
        "turned": "qreg q[3]; rz(0.3) q[0]; cx q[0], q[2];",
        "dynamic": "qreg q[1]; creg c[2]; h q; measure q[0] -> c[0]; h q; measure q[0] -> c[1];",
        "fredkin": "qreg q[3]; cswap q[0], q[1], q[2];",
    }.items():
        (folder / f"{name}.qasm").write_text(HEADER + body)
    (folder / "zeros.txt").write_text(("0" * 12 + "\n") * 2)
    return {line: cli(*line.split(), cwd=folder) for line in COMMANDS}


def too_long(text):
    lines = (re.sub(r"(?=\S{24})\S*/\S*|[01]{20,}", "", line) for line in text.splitlines())
    return [line for line in lines if len(line) > WIDTH and not line.startswith("{")]


def all_commands():
    for name, command in typer.main.get_command(app).commands.items():
        yield from (f"{name} {each}".strip() for each in getattr(command, "commands", [""]))


def test_no_line_is_wider_than_100_columns(printed):
    for command in set(all_commands()) - {"check", "show"}:
        assert any(line.startswith(command) for line in printed), command
        assert not too_long(cli(*command.split(), "--help").stdout)
    assert [too_long(done.stdout + done.stderr) for done in printed.values()] == [[]] * len(printed)
    assert too_long("x " * 51)


def test_no_digest_or_empty_fact_is_printed(printed):
    for line, done in printed.items():
        if "--json" not in line:
            assert not re.search(r"[0-9a-f]{16}|None|^  \w[\w ]*: *$", done.stdout, re.M), line


def test_a_stop_says_what_to_try(printed):
    stops = [done for done in printed.values() if done.returncode == 3 or "aborted:" in done.stdout]
    assert len(stops) >= 4 and all("try" in (each.stdout + each.stderr).lower() for each in stops)
    assert "compile --optimal" in " ".join(printed["prove floor fredkin.qasm"].stderr.split())


def test_a_circuit_with_no_single_answer_gets_intervals(printed):
    done = printed["run e/bell.qasm --verify"]
    assert re.search(r"^00 +\d+  0\.\d{4}  0\.5000  0\.\d{4}  0\.\d{4}", done.stdout, re.M)
    assert not done.stderr and "Soundness" not in done.stdout and "Majority" not in done.stdout


def test_a_caveat_that_json_leaves_out_is_a_warning(printed):
    assert "hints at" in printed["run grover2.cert.json --soundness 1e-6 --json"].stderr
    done = printed["run grover2.cert.json --soundness 1e-3 --confidence 0.9"]
    assert "hints at" in done.stdout and not done.stderr


def test_the_conditions_of_a_pattern_are_below_its_first_line(printed):
    approximate, deferred = (printed[COMMANDS[index]].stdout for index in (3, 4))
    assert "within 0.001" in approximate and "Dropped:" in approximate and "idle row" in approximate
    assert "Deferred:" in deferred and "does not run" in printed[COMMANDS[2]].stdout


@pytest.mark.sweep
def test_every_stored_claim_has_a_summary_that_names_its_family():
    families = {"gadget": "phase-gadget", "rotation": "rotation family", "all": "all p"}
    for path in PROOFS.glob("*.cert.json"):
        certificate = certkit.load(path)
        headline, facts = summary_of(certificate)
        assert len(f"refuted: {headline}") <= WIDTH and facts, path
        if "target" in certificate and "family" in certificate.terms:
            assert families[certificate.terms["family"]] in facts[0].text, path


def test_facts_are_aligned_and_wrapped():
    lines = list(fact_lines([Fact("A", "word " * 30), Fact("Empty", ""), Fact("B", "x/" * 70)]))
    assert [line[:15] for line in lines] == ["  A:           ", " " * 15, "  B:           "]


def test_compile_and_run_take_the_built_in_names(tmp_path, write):
    assert cli("compile", "toffoli", "--effort", "fast", cwd=tmp_path).stdout.startswith("3x")
    made = tmp_path / "toffoli.cert.json"
    assert certkit.check(made, circuit=EXAMPLES / "toffoli2.qasm") and certkit.check(
        made, circuit="ccx"
    )
    assert certkit.run("swap", shots=3).counts == {"00": 3}
    write("swap", HEADER + "qreg q[1]; x q;")  # a file of that name comes first
    assert "\n1 " in cli("run", "swap", cwd=tmp_path).stdout


def test_the_examples_are_written_again_but_a_changed_one_is_kept(tmp_path):
    for _ in range(2):
        assert cli("examples", tmp_path).returncode == 0
    assert {path.name for path in tmp_path.iterdir()} >= {p.name for p in EXAMPLES.glob("*.*")}
    (tmp_path / "bell.qasm").write_text("mine")
    assert (
        cli("examples", tmp_path).returncode == 2 and (tmp_path / "bell.qasm").read_text() == "mine"
    )
