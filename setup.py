"""List the packages. pyproject.toml cannot both find them and add the folder of examples."""

from setuptools import find_packages, setup

setup(
    packages=[*find_packages(include=["certkit*"]), "certkit.examples"],
    package_dir={"certkit.examples": "examples"},
)
