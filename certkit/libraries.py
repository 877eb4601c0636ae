"""What to install when a library is missing. Checking certificates needs none.

`missing_extra` and `missing_library` word the error, and `naming_libraries` adds a note to
Python's.
"""

from collections.abc import Iterator
from contextlib import contextmanager

from certkit.kernel.errors import InputError

_PACKAGES = {"pysat": "python-sat", "pysolvers": "python-sat", "z3": "z3-solver"}
# What each extra of pyproject.toml brings. Naming the libraries suits every way of installing
# certkit: `certkit[extra]` would send pip to look for a package of that name on PyPI.
EXTRAS = {
    "qasm3": ("openqasm3[parser]>=1.0.2,<2",),
    "approx": ("mpmath>=1.3", "pygridsynth>=2.0"),
    "graphix": ("graphix>=0.3.5",),
    "figures": ("matplotlib>=3.8",),
    "wide": ("qiskit-aer>=0.17", "stim>=1.14"),
    "dask": ("dask[distributed]>=2025.1",),
}


def missing_extra(work: str, extra: str) -> InputError:
    """The error for work that needs the libraries of an extra."""
    libraries = " ".join(f'"{each}"' for each in EXTRAS[extra])
    return InputError(f"{work} needs certkit's `{extra}` extra: run `pip install {libraries}`")


def missing_library(error: ModuleNotFoundError) -> InputError:
    """The error that says which package to install for a module that was not found."""
    module = (error.name or "").partition(".")[0]
    package = _PACKAGES.get(module, module)
    return InputError(
        f"this needs the library {package}: run `pip install {package}`, or install certkit again "
        "without --no-deps, which brings all that it needs"
    )


@contextmanager
def naming_libraries() -> Iterator[None]:
    """Add a note on what to install to any `ModuleNotFoundError` in the block.

    The error keeps its type, since programs catch it. This also serves as a decorator.
    """
    try:
        yield
    except ModuleNotFoundError as error:
        if not hasattr(error, "__notes__"):
            error.add_note(f"certkit: {missing_library(error)}")
        raise
