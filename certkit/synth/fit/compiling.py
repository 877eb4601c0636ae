"""Compile with fitted angles: `with_fit` for `--fit`, and `universal` for `--pad universal`."""

from __future__ import annotations

import logging
from collections.abc import Callable

from certkit.kernel.errors import Unresolved
from certkit.kernel.quantum.source import Source
from certkit.solve.interrupts import plain_interrupts

from ..compiler import CompiledCertificate, Interrupted, Options, certified
from ..task import Task
from .fitter import CannotFit, Fitter
from .lengths import shortest_fit, universal_fit

_log = logging.getLogger("certkit")


def _certified_fit(
    source: Source, options: Options, routed_columns: int | None = None, finished: bool = True
) -> CompiledCertificate:
    """Have the kernel check the pattern of a fitted source."""
    if source.fit is None:
        raise ValueError("this source has no fit")
    stored = options.to_json(finished)
    return certified(source, source.fit.pattern, stored, routed_columns=routed_columns)


def with_fit(
    task: Task, options: Options, usual: Callable[[], CompiledCertificate]
) -> CompiledCertificate:
    """A fitted pattern if one is shorter than the pattern from `usual`, and otherwise that."""
    known, fits = None, list[Source]()
    failure = Unresolved("no pattern was found")
    try:
        known = usual()
    except Unresolved as error:  # it reaches no length that the padding allows, and a fit might
        failure = error
    routed, below = (known.routed_columns, known.pattern.columns) if known else (None, None)
    try:
        with plain_interrupts():
            fitter, padding = Fitter(task, options), options.padding
            fits.extend(shortest_fit(fitter, below=below, alphabet=task.alphabet, padding=padding))
    except CannotFit as error:
        _log.warning("no fit was tried: %s", error)
    except KeyboardInterrupt:
        if fits:
            raise Interrupted(_certified_fit(fits[-1], options, routed, finished=False)) from None
        if known:
            unfinished = known.root.value | {"options": options.to_json(finished=False)}
            kept = CompiledCertificate(unfinished, routed_columns=routed, reading=known.reading)
            raise Interrupted(kept) from None
        raise
    if best := _certified_fit(fits[-1], options, routed) if fits else known:
        return best
    raise failure


def universal(task: Task, options: Options) -> CompiledCertificate:
    """A pattern of the one shape for its rows, or raise `Unresolved`."""
    return _certified_fit(universal_fit(Fitter(task, options), task.alphabet), options)
