"""Choose between the ways to compile a circuit, and certify the shortest pattern.

The search keeps the circuit's own rotations. Paired laying, which needs an epsilon, rewrites them
to suit the bricks. A fit, which must be asked for, looks only at the circuit's matrix. The entry
points are `compile_task` and `is_current`.
"""

from __future__ import annotations

import logging

from certkit.kernel.errors import Unresolved
from certkit.kernel.quantum.source import Source
from certkit.kernel.store.certificate import Certificate
from certkit.solve.interrupts import plain_interrupts
from certkit.work import Mapper, progress

from .compiler import (
    Compilation,
    CompiledCertificate,
    Interrupted,
    Options,
    certifying_on_interrupt,
    compile_source,
    document_of,
)
from .fit.fitter import CannotFit, Fitter
from .fit.lengths import shortest_fit, universal_fit
from .paired.laying import Laying
from .task import Task

_log = logging.getLogger("certkit")


def _by_rotations(task: Task, options: Options, mapper: Mapper) -> CompiledCertificate:
    """The shorter of the search's pattern and the laid one."""
    laying = Laying.of(task, options)
    if laying is None:
        return compile_source(task.on_alphabet, options, mapper)
    if laid := laying.finished():
        return laid.certificate()
    own = Compilation(task.on_alphabet, options)
    own.routed_columns = laying.paired_columns
    begun = [own]
    with certifying_on_interrupt(begun):
        may_serve = task.alphabet is None or laying.source is not None
        own.search(mapper, rival_columns=laying.columns if may_serve else None)
        if laying.columns < own.found[-1].columns and laying.compilation:
            begun.append(laying.compilation)
            laying.compilation.search(mapper)
    return begun[-1].certificate()


def _certified_fit(
    source: Source, options: Options, routed_columns: int | None = None, finished: bool = True
) -> CompiledCertificate:
    """Have the kernel check the pattern of a fitted source."""
    if source.fit is None:
        raise ValueError("this source has no fit")
    pattern = source.fit.pattern
    progress(f"checking the {pattern.rows}x{pattern.columns} pattern", 0, 1)
    return CompiledCertificate(
        document_of(source, pattern, options.to_json(finished)),
        routed_columns=routed_columns,
        reading=source.circuit.confirmation or None,
    )


def _with_fit(task: Task, options: Options, mapper: Mapper) -> CompiledCertificate:
    """A fitted pattern if one is shorter than the other methods' pattern, and otherwise that."""
    known, fits = None, list[Source]()
    failure = Unresolved("no pattern was found")
    try:
        known = _by_rotations(task, options, mapper)
    except Unresolved as error:  # they reach no length that the padding allows, and a fit might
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


def compile_task(task: Task, options: Options, mapper: Mapper = map) -> CompiledCertificate:
    """Find a short pattern and certify it. Ctrl-C raises `Interrupted`, with the best so far."""
    if options.is_universal:
        return _certified_fit(universal_fit(Fitter(task, options), task.alphabet), options)
    return (_with_fit if options.fit else _by_rotations)(task, options, mapper)


def is_current(certificate: Certificate, task: Task, options: Options) -> bool:
    """Whether a certificate is the finished result of this task with these options."""
    if certificate.kind != "pattern" or certificate["options"] != options.to_json():
        return False
    if (certificate.pattern.input, certificate.pattern.start) != options.window(task.read):
        return False
    stored = Source.parse(certificate.root)
    if stored.fit:  # fitting again would be the whole compile, so any alphabet counts as "auto"
        asked = task.read.circuit, task.on_rows.rows, repr(task.epsilon)
        has_alphabet = task.alphabet in (None, stored.alphabet)
        return has_alphabet and (stored.circuit, stored.rows, stored.epsilon) == asked
    laying = Laying.of(task, options)
    return (laying is not None and stored == laying.source) or stored == task.on_alphabet
