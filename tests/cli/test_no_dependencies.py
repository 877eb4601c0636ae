"""certkit with no library at all, as `pip install --no-deps` and the pre-commit hook have it."""

import os
import subprocess
import sys
import tomllib
from xml.etree import ElementTree

import pytest
from support import EXAMPLES, PROOFS, ROOT, cli, with_rotations

import certkit
from certkit.libraries import EXTRAS

BELL = PROOFS / "patterns/bell.cert.json"
NOGO = PROOFS / "nogo-ccz-2.cert.json"


def bare(*arguments, cwd=ROOT):
    done = subprocess.run(
        [sys.executable, "-S", "-E", *arguments], cwd=cwd, capture_output=True, text=True
    )
    assert "Traceback" not in done.stderr, done.stderr
    return done


def test_the_hook_checks_with_every_option(tmp_path, write):
    hook = ROOT / (ROOT / ".pre-commit-hooks.yaml").read_text().split("entry: ")[1].split()[0]
    write("claims.txt", bare(hook, NOGO, "--claims").stdout)
    options = "--require", "@claims.txt", "--junit", "out.xml", "-j", "2"
    assert os.access(hook, os.X_OK) and bare(hook, NOGO, *options, cwd=tmp_path).returncode == 0
    assert bare(hook, PROOFS / "closure.cert.json", *options, cwd=tmp_path).returncode == 1
    assert ElementTree.parse(tmp_path / "out.xml").find(".//failure") is not None


def test_it_has_the_options_of_the_full_command():
    shown = bare("-m", "certkit", "check", "--help").stdout
    assert shown == cli("check", "--help").stdout and "--junit-xml" in shown


@pytest.mark.parametrize(
    "arguments",
    [
        ["compile", EXAMPLES / "bell.qasm"],
        ["check", NOGO, "--circuit", EXAMPLES / "ccz.qasm"],
        ["check", BELL, "--sources", EXAMPLES],
    ],
)
def test_other_work_names_what_to_install(arguments):
    done = bare("-m", "certkit", *arguments)
    assert done.returncode == 2 and "pip install" in done.stderr


def test_the_version_and_the_help_need_nothing():
    version, shown = (bare("-m", "certkit", flag) for flag in ("--version", "--help"))
    assert (version.returncode, version.stdout) == (0, f"certkit {certkit.__version__}\n")
    assert shown.returncode == 0 and "certkit check" in shown.stdout


def test_the_api_checks_too():
    assert (
        bare("-c", f"import certkit; print(bool(certkit.check({str(NOGO)!r})))").stdout == "True\n"
    )


def test_python_names_what_to_install():
    done = subprocess.run(
        [sys.executable, "-S", "-c", "import certkit; certkit.prove_nogo(2)"],
        cwd=ROOT, capture_output=True, text=True,
    )  # fmt: skip
    assert "ModuleNotFoundError" in done.stderr and "pip install" in done.stderr


@pytest.mark.parametrize(
    ("module", "extra", "call"),
    [
        ("graphix", "graphix", lambda: certkit.to_graphix(BELL)),
        ("matplotlib", "figures", lambda: certkit.export(BELL, "never.png")),
        ("distributed", "dask", lambda: certkit.check(BELL, scheduler="nowhere")),
        ("mpmath", "approx", lambda: certkit.compile(with_rotations(1, 1, 77), epsilon=1e-4)),
    ],
)
def test_python_names_a_missing_extra(monkeypatch, module, extra, call):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(certkit.InputError, match=f'`{extra}` extra: run `pip install "'):
        call()


def test_the_libraries_of_each_extra_are_those_of_the_package():
    extras = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"][
        "optional-dependencies"
    ]
    del extras["dev"]
    assert {name: tuple(r for r in each if ";" not in r) for name, each in extras.items()} == EXTRAS
