"""Compile hot loops with numba, and keep the machine code wherever that is possible.

Decorate a function with `loop` if Python calls it, and with `step` or `allocating_step` if only
loops do.
"""

from __future__ import annotations

import hashlib
import logging
import os
import re
import stat
import sys
import tempfile
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache, wraps
from importlib.util import resolve_name
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])

# Two shortcuts lean on numba's inner workings, so any other version goes without them.
# benchmarks/native.py measures what each is worth.
_IS_KNOWN = (0, 60) <= numba.version_info.short <= (0, 68)
QUICK_LOADING = UNCOUNTED_STEPS = _IS_KNOWN

_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy"}
_IMPORT = re.compile(r"^from ([\w.]+) import (\([^)]*\)|.*)", re.MULTILINE)

_log = logging.getLogger("certkit")
_one_at_a_time = threading.Lock()


def _add_sources(name: str, sources: dict[str, str]) -> None:
    """Add to `sources` the text of a module, and of all that it imports from its own package."""
    module: Any = sys.modules.get(name)
    if name in sources or module is None:
        return
    sources[name] = module.__loader__.get_source(name) or ""
    for origin, names in _IMPORT.findall(sources[name]):
        origin = resolve_name(origin, module.__package__)
        if origin.partition(".")[0] == name.partition(".")[0]:
            _add_sources(origin, sources)
            for inner in re.findall(r"\w+", names):
                _add_sources(f"{origin}.{inner}", sources)


@cache
def _digest(module: str) -> str:
    """A hash of a module's source and its imports, under which its machine code is stored."""
    sources: dict[str, str] = {}
    _add_sources(module, sources)
    return hashlib.sha256(repr((sources, UNCOUNTED_STEPS)).encode()).hexdigest()[:16]


def _private_folder() -> str | None:
    """Make a cache folder that only this user can write to, or return None.

    numba runs what it finds in its cache, so nobody else may be able to write there.
    """
    if not hasattr(os, "getuid"):
        return None
    try:
        path = os.path.join(tempfile.gettempdir(), f"certkit-numba-{os.getuid()}")
        os.makedirs(path, 0o700, exist_ok=True)
        found = os.lstat(path)
    except OSError:
        return None
    private = stat.S_ISDIR(found.st_mode) and not found.st_mode & 0o077
    return path if private and found.st_uid == os.getuid() else None


def _cached(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    """Wrap a function in numba's JIT with a cache on disk. None if no folder is writable."""
    with suppress(RuntimeError):
        return numba.njit(cache=True, **options)(function)
    config: Any = numba.config
    usual = config.CACHE_DIR
    try:
        config.CACHE_DIR = _private_folder() or usual
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:
        return None
    finally:
        config.CACHE_DIR = usual


def _load_quickly(built: Any) -> None:
    """Make a loop load its stored machine code without importing numba's compiler.

    numba imports its whole compiler, and SciPy, before it looks in the cache. Stored loops need
    only the runtime. A build still imports the rest.
    """
    from numba.core.runtime.nrt import rtsys

    load_stored = built._cache._load_overload
    guard = built._cache._guard_against_spurious_io_errors

    def load(signature: Any, context: Any) -> Any:
        cast(Any, rtsys).initialize(context)
        # Windows refuses a file that another process is replacing. That counts as a miss.
        with guard():
            return load_stored(signature, context)
        return None

    built._cache.load_overload = load


@cache
def _announce() -> None:
    _log.info("numba is building the fast loops, once; this takes a while", extra={"now": 1})


def _built(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    """Wrap a function in numba's JIT, cached under its digest, and delete outdated code."""
    # numba names the stored code after the function, and notices changes to its own file only.
    digest = _digest(function.__module__)
    function.__qualname__ = f"{function.__name__}_{digest}"
    built = _cached(function, options)
    if built is None:
        _announce()
        return numba.njit(**options)(function)
    stem = f"{function.__module__.rpartition('.')[2]}.{function.__name__}"
    files = list(Path(built.stats.cache_path).glob(f"{stem}_{'?' * len(digest)}-*.nb[ic]"))
    if not any(digest in file.name for file in files):
        _announce()
        for outdated in files:
            with suppress(OSError):
                outdated.unlink()
    if QUICK_LOADING:
        with suppress(ImportError, AttributeError):
            _load_quickly(built)
    return built


def loop(function: Function, **options: Any) -> Function:
    """Decorate a function that only Python calls, to compile it at its first call.

    It releases the interpreter's lock while it runs.
    """
    built = None

    @wraps(function)
    def call(*arguments: Any) -> Any:
        nonlocal built
        if built is None:
            with _one_at_a_time:
                built = built or _built(function, _OPTIONS | options)
        return built(*arguments)

    return cast(Function, call)


def allocating_step(function: Function, **options: Any) -> Function:
    """Decorate a function that only compiled loops call, to be inlined into them."""
    options = {"error_model": "numpy", "forceinline": True} | options
    return cast(Function, cast(Any, register_jitable)(**options)(function))


def step(function: Function) -> Function:
    """Decorate a function that only compiled loops call, and that makes no array.

    It is inlined like an `allocating_step`, and need not count references to arrays.
    """
    return allocating_step(function, _nrt=False) if UNCOUNTED_STEPS else allocating_step(function)
