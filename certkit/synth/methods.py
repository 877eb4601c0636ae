"""Choose between the ways to compile a circuit, and certify the shortest pattern.

The search keeps the circuit's own rotations. Paired laying, which needs an epsilon, rewrites them
to suit the bricks. The entry points are `compile_task` and `is_current`.
"""

from __future__ import annotations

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
from .paired.laying import Laying
from .task import Task


def compile_task(task: Task, options: Options, mapper: Mapper = map) -> CompiledCertificate:
    """Find a short pattern and certify it. Ctrl-C raises `Interrupted`, with the best so far."""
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


def is_current(certificate: Certificate, task: Task, options: Options) -> bool:
    """Whether a certificate is the finished result of this task with these options."""
    if certificate.kind != "pattern" or certificate["options"] != options.to_json():
        return False
    if (certificate.pattern.input, certificate.pattern.start) != options.window(task.read):
        return False
    stored, laying = Source.parse(certificate.root), Laying.of(task, options)
    return (laying is not None and stored == laying.source) or stored == task.on_alphabet
