"""Compile hot loops with numba, and keep the machine code wherever that is possible."""

from __future__ import annotations

import logging
import os
import stat
import tempfile
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar, cast

import numba
from numba.core import caching, event
from numba.core.runtime.nrt import rtsys
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy"}
# `_QuickCache` leans on numba's inner workings, so any later version loads in the usual way.
_KNOWN_VERSIONS = {(0, minor) for minor in range(60, 69)}

_log = logging.getLogger("certkit")


class _Announcer(event.Listener):
    def __init__(self) -> None:
        self._told = False

    def on_start(self, started: Any) -> None:
        if not self._told and started.data["dispatcher"].py_func.__module__.startswith("certkit."):
            self._told = True
            _log.info(
                "numba is building the fast loops, once; this takes a while", extra={"now": 1}
            )

    def on_end(self, ended: Any) -> None:
        """Nothing follows."""


cast(Any, event.register)("numba:compile", _Announcer())


@cache
def _private_folder() -> str | None:
    """numba runs what it finds in its cache, so nobody else may be able to write there."""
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


class _QuickCache(caching.FunctionCache):
    """numba imports its whole compiler, and SciPy, before it looks in the cache. That takes half a
    second, and stored loops need only the runtime. A build still imports the rest."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        cast(Any, rtsys).initialize(target_context)
        with self._guard_against_spurious_io_errors():
            return cast(Any, self)._load_overload(sig, target_context)


def _cached(function: Function, folder: str | None, options: dict[str, Any]) -> Any:
    config: Any = numba.config
    before = config.CACHE_DIR
    config.CACHE_DIR = folder or before
    try:
        built: Any = numba.njit(cache=True, **options)(function)
        if numba.version_info.short in _KNOWN_VERSIONS:
            built._cache = cast(Any, _QuickCache)(function)
        return built
    except RuntimeError:  # no folder is writable
        return None
    finally:
        config.CACHE_DIR = before


def loop(function: Function, **options: Any) -> Function:
    """For a function that Python calls. It releases the interpreter's lock.

    numba notices a change to this function's own file only. After a change to a step in another
    file, delete the *.nbi files.
    """
    options = _OPTIONS | options
    built = _cached(function, None, options)
    built = built or (_private_folder() and _cached(function, _private_folder(), options))
    return cast(Function, built or numba.njit(**options)(function))


def allocating_step(function: Function, **options: Any) -> Function:
    """For a function that only other loops call."""
    options = {"error_model": "numpy", "forceinline": True} | options
    return cast(Function, cast(Any, register_jitable)(**options)(function))


def step(function: Function) -> Function:
    """The same, for one that makes no array. It then need not count references to any."""
    return allocating_step(function, _nrt=False)
