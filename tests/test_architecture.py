import ast
import shutil
import subprocess
import sys

import pytest
from support import PROOFS, ROOT, cli

import certkit

PACKAGE = ROOT / "certkit"
MAY_IMPORT = {
    "kernel": set(),
    "solve": {"kernel"},
    "prove": {"kernel", "solve"},
    "circuit": {"kernel"},
    "synth": {"kernel", "solve", "circuit"},
    "protocol": {"kernel"},
    "devices": {"kernel", "protocol"},
    "audit": {"kernel", "prove"},
}
HEAVY = {"pysat", "pysolvers", "z3", "numba", "numpy", "qiskit", "sympy", "distributed"}


def nodes(part):
    for path in (PACKAGE / part).rglob("*.py"):
        yield from ((path, node) for node in ast.walk(ast.parse(path.read_text())))


def imports(part):
    for path, node in nodes(part):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = path.relative_to(ROOT).parts[: -node.level] if node.level else ()
            module = [*base, *filter(None, (node.module or "").split("."))]
            yield from ([*module, alias.name] for alias in node.names)


@pytest.mark.parametrize("part", MAY_IMPORT)
def test_the_import_table(part):
    used = {name[1] if len(name) > 1 else "" for name in imports(part) if name[0] == "certkit"}
    shared = (
        set()
        if part == "kernel"
        else {"work", "native", "libraries", "outputs", "file_kinds", "facts"}
    )
    assert used <= MAY_IMPORT[part] | {part} | shared


def test_the_parts_of_the_reader_form_no_circle():
    layers = ["expressions", "gates", "deferral", "formats"]
    for index, layer in enumerate(layers):
        used = {name[2] for name in imports(f"circuit/{layer}") if name[1:2] == ["circuit"]}
        assert not used & {*layers[index + 1 :]}, layer


def test_the_layout():
    def packages(folder):
        return {path.parent.relative_to(folder).as_posix() for path in folder.rglob("*.py")}

    found, tested = packages(PACKAGE), packages(ROOT / "tests") - {"released"}
    assert {name for name in found if "/" not in name} == tested == {*MAY_IMPORT, "api", "cli", "."}
    assert {f"kernel/{name}" for name in ("store", "logic", "quantum", "kinds")} <= found
    assert {"to_qasm3.py", "to_graphix.py"} <= {
        path.name for path in (PACKAGE / "circuit/formats").iterdir()
    }
    described = (ROOT / "docs/development.md").read_text()
    parts = [f"{name.rpartition('/')[2]}/" for name in found - {"."}]
    parts += [path.name for path in PACKAGE.glob("[a-z]*.py")]
    assert [name for name in parts if f"`{name}`" not in described] == []


def test_the_kernel_imports_only_the_standard_library():
    assert {name[0] for name in imports("kernel")} <= {*sys.stdlib_module_names, "certkit"}


@pytest.mark.parametrize("part", ["synth", "protocol", "devices"])
def test_no_search_or_simulation_borrows_the_kernels_arithmetic(part):
    assert not {"exact", "RotationForm"} & {word for name in imports(part) for word in name[2:]}


def test_the_kernel_runs_alone_with_no_site_packages(tmp_path):
    shutil.copytree(PACKAGE / "kernel", tmp_path / "kernel")
    command = [sys.executable, "-S", "-E", "-m", "kernel", PROOFS / "nogo-ccz-2.cert.json"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0 and done.stdout.startswith("verified")


@pytest.mark.parametrize(
    "arguments",
    [
        ["--help"],
        ["check", PROOFS / "nogo-ccz-2.cert.json"],
        ["show", PROOFS / "patterns/bell.cert.json"],
    ],
)
def test_light_commands_load_nothing_heavy(arguments):
    command = [sys.executable, "-X", "importtime", "-m", "certkit", *arguments]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    loaded = {line.split("|")[-1].strip().split(".")[0] for line in done.stderr.splitlines()}
    assert "certkit" in loaded and not loaded & HEAVY


def test_every_public_name_loads():
    assert all(getattr(certkit, name).__name__ == name for name in certkit.__all__)
    assert not hasattr(certkit, "no_such_name")


def test_encodings_is_data_only():
    assert {path.suffix for path in (ROOT / "encodings").iterdir()} == {".cnf", ".smt2", ".md"}


def test_the_stored_proofs_fit_their_budget():
    assert sum(path.stat().st_size for path in PROOFS.rglob("*")) < 15_000_000


def test_version_and_completion():
    assert cli("--version").stdout == f"certkit {certkit.__version__}\n"
    assert "--install-completion" in cli("--help").stdout
