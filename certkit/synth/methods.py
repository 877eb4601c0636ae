"""Choose between the ways to compile a circuit, and certify the shortest pattern.

The search keeps the circuit's own rotations. Paired laying, which needs an epsilon, rewrites them
to suit the bricks. A fit, which must be asked for, looks only at the circuit's matrix. The entry
points are `compile_task` and `is_current`.
"""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from certkit.kernel.quantum.source import Source
from certkit.kernel.store.certificate import Certificate
from certkit.work import Mapper

from .compiler import (
    Compilation,
    CompiledCertificate,
    Options,
    certifying_on_interrupt,
    compile_source,
)
from .task import Task

if TYPE_CHECKING:
    from .paired.laying import Laying


def _laying(task: Task, options: Options) -> Laying | None:
    """The task's route for paired laying, if that applies. An exact compile does not load it."""
    if task.epsilon is None:
        return None
    from .paired.laying import Laying

    return Laying.of(task, options)


def _by_rotations(task: Task, options: Options, mapper: Mapper) -> CompiledCertificate:
    """The shorter of the search's pattern and the laid one."""
    laying = _laying(task, options)
    if laying is None:
        return compile_source(task.on_alphabet, options, mapper)
    if laid := laying.without_search():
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


def compile_task(task: Task, options: Options, mapper: Mapper = map) -> CompiledCertificate:
    """Find a short pattern and certify it. Ctrl-C raises `Interrupted`, with the best so far."""
    if not options.fits:
        return _by_rotations(task, options, mapper)
    from .fit.compiling import universal, with_fit  # loads SciPy

    if options.is_universal:
        return universal(task, options)
    return with_fit(task, options, partial(_by_rotations, task, options, mapper))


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
    laying = _laying(task, options)
    return (laying is not None and stored == laying.source) or stored == task.on_alphabet
