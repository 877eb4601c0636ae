"""Give several circuits one shape, so that the server cannot tell which of them it runs.

The entry point is `compile_alike`.
"""

from __future__ import annotations

import logging
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import count

from certkit.kernel.errors import Unresolved
from certkit.kernel.quantum.source import Source
from certkit.kernel.store.certificate import Certificate
from certkit.solve.interrupts import plain_interrupts
from certkit.work import Mapper, progress

from .compiler import Compilation, Options
from .padding import Padding, padded
from .problem import Candidate
from .replay import to_pattern

_log = logging.getLogger("certkit")


def _searched(options: Options, source: Source) -> Compilation:
    compilation = Compilation(source, options)
    with plain_interrupts():
        compilation.search(map)
    return compilation


def _common_length(compilations: Sequence[Compilation]) -> list[Candidate]:
    """Pad each circuit's solution to the first length that all of them can reach.

    Not every length is possible, least of all one just above a circuit's shortest.
    """
    order = sorted(compilations, key=lambda each: -each.best().columns)
    lengths = count(order[0].best().columns)
    while True:
        padding = Padding.parse(next(lengths))
        _log.info("padding to %s columns", padding.text)
        try:
            found = {each: padded(each.found, padding) for each in order}
        except Unresolved:
            continue
        return [found[each] for each in compilations]


def compile_alike(
    sources: Sequence[Source], options: Options, mapper: Mapper
) -> Iterator[Certificate]:
    """Yield a certificate for each source, all with patterns of the same size.

    The sources must already share their rows and their alphabet.
    """
    compilations = []
    for compilation in mapper(partial(_searched, options), sources):
        compilations.append(compilation)
        progress("circuits searched", len(compilations), len(sources), depth=0)
    for compilation, best in zip(compilations, _common_length(compilations)):
        pattern = to_pattern(best, compilation.input, compilation.source.alphabet)
        shape = Padding.parse(f"{pattern.rows}x{pattern.columns}")
        compilation.options = replace(options, padding=shape)
        yield compilation.certificate(pattern=pattern)
