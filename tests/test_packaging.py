"""pyproject.toml: the limits for an Intel Mac, the lowest versions, and the package's data."""

import runpy
import tomllib

import pytest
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
