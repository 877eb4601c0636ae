"""pyproject.toml: the limits for an Intel Mac, the lowest versions, and what a wheel holds."""

import os
import runpy
import shlex
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from manual import LESSONS, examples_of, in_shell, whole_output
from packaging.requirements import Requirement
from support import ROOT

SETTINGS = tomllib.loads((ROOT / "pyproject.toml").read_text())


def allows(name, version, platform, machine):
    environment = {"sys_platform": platform, "platform_machine": machine}
    return all(
        version in each.specifier
        for each in map(Requirement, SETTINGS["project"]["dependencies"])
        if each.name == name and (each.marker is None or each.marker.evaluate(environment))
    )


@pytest.mark.parametrize(
    ("name", "last_with_wheel", "next_release"),
    [("numba", "0.62.1", "0.63.0"), ("cryptography", "48.0.1", "49.0.0")],
)
def test_only_an_intel_mac_is_held_back(name, last_with_wheel, next_release):
    assert allows(name, last_with_wheel, "darwin", "x86_64")
    assert not allows(name, next_release, "darwin", "x86_64")
    assert allows(name, next_release, "darwin", "arm64")
    assert allows(name, next_release, "linux", "x86_64")


@pytest.mark.parametrize(
    ("requirement", "pinned"),
    [
        ("numba>=0.60", "numba==0.60"),
        ("openqasm3[parser]>=1.0.2,<2", "openqasm3[parser]==1.0.2"),
        ("a<3,>=2; python_version >= '3.12'", "a==2; python_version >= '3.12'"),
        ("a<3; python_version >= '3.12'", "a<3; python_version >= '3.12'"),
    ],
)
def test_a_lowest_version_keeps_its_marker(requirement, pinned):
    lowest = runpy.run_path(str(ROOT / "scripts/lowest_versions.py"))["lowest"]
    assert lowest(requirement) == pinned


def test_every_file_of_the_coq_export_is_package_data():
    package, patterns = ROOT / "certkit", SETTINGS["tool"]["setuptools"]["package-data"]["certkit"]
    shipped = {path for pattern in patterns for path in package.glob(pattern)}
    files = {path for path in (package / "audit/coq").rglob("*") if path.is_file()}
    assert {path for path in files if path.suffix not in (".py", ".pyc")} <= shipped


@pytest.fixture(scope="module")
def installed_wheel(tmp_path_factory):
    """The folder of an installed wheel, which is built from a copy to keep the clone clean."""
    source, wheels, site = map(tmp_path_factory.mktemp, ("source", "wheels", "site"))
    for name in "certkit", "examples":
        shutil.copytree(ROOT / name, source / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in "pyproject.toml", "setup.py", "README.md":
        shutil.copy(ROOT / name, source)
    pip = [sys.executable, "-m", "pip", "--disable-pip-version-check", "-q"]
    offline = ["--no-deps", "--no-index"]
    build = [*pip, "wheel", *offline, "--no-build-isolation", "-w", wheels, source]
    subprocess.run(build, check=True)
    subprocess.run([*pip, "install", *offline, "--target", site, *wheels.iterdir()], check=True)
    return site


@pytest.mark.sweep
@pytest.mark.parametrize("page", LESSONS, ids=lambda page: page.name)
def test_a_lesson_runs_from_a_wheel(page, installed_wheel, tmp_path, monkeypatch):
    def as_command(python):
        return shlex.join([sys.executable, "-c", python])

    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(installed_wheel))
    for folder in Path(sys.executable).parent, installed_wheel / "bin":
        monkeypatch.setenv("PATH", str(folder), prepend=os.pathsep)
    imported = in_shell(as_command("import certkit; print(certkit.__file__)")).stdout
    for path in imported, shutil.which("certkit"):
        assert Path(path).is_relative_to(installed_wheel)

    for example in examples_of(page):
        done = in_shell(as_command(example.source) if example.is_python else example.source)
        assert done.returncode == example.exit_code, (example.source, done.stderr)
        assert whole_output(done) == example.shown, example.source
