"""Compile one circuit, several to one shape, or a batch of files.

`compile` and `compile_alike` are public. The command uses `compile_batch` and
`compile_batch_alike`.
"""

from __future__ import annotations

import logging
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from certkit.circuit.reader import place_of
from certkit.circuit.text import files_behind
from certkit.file_kinds import FileKind
from certkit.kernel.errors import CertkitError, InputError
from certkit.kernel.store.certificate import PathLike
from certkit.kernel.store.document import SUFFIX
from certkit.kernel.store.results import Skipped
from certkit.libraries import naming_libraries
from certkit.outputs import Outputs
from certkit.parallel import executor
from certkit.synth import alike
from certkit.synth.compiler import Interrupted, Options
from certkit.synth.methods import compile_task, is_current
from certkit.synth.padding import Padding
from certkit.synth.task import Task, with_rows
from certkit.work import progress

from . import DEFAULT_BUDGET, require_budget
from .certificate import Certificate, for_each, load, public
from .saving import save, save_interrupted
from .sources import Accuracy

if TYPE_CHECKING:
    from certkit.circuit.reader import Readable

_log = logging.getLogger("certkit")


@for_each
@naming_libraries()
def compile(
    circuit: Readable,
    *,
    input: str | None = None,
    layout: str = "free",
    effort: str = "default",
    optimal: bool = False,
    budget: int = DEFAULT_BUDGET,
    start: int | None = None,
    epsilon: float | None = None,
    alphabet: int | str | None = None,
    pad: str | int | None = None,
    fit: bool = False,
    drop_idle: bool = False,
    jobs: int = 1,
    scheduler: str | None = None,
) -> Certificate:
    """Find a short pattern for a circuit, and return its certificate. Ctrl-C raises `Interrupted`.

    Args:
        circuit: A file, a Qiskit or graphix circuit, a built-in name such as "toffoli", or a
            pattern to shorten.
        input: "zero" starts from |0...0>, and "quantum" from any state. The default is "zero", or a
            given pattern's own.
        layout: "free" chooses each qubit's rows, and "fixed" keeps qubit i on row i.
        effort: "fast", "default" or "best".
        optimal: Also prove a lower bound. A spent budget raises nothing: read the term `optimal`.
        budget: The solver conflicts that this proof may spend.
        start: The first column. Only 0 can run.
        epsilon: The total error within which other angles are approximated.
        alphabet: N, for multiples of 2 pi / N, or "auto".
        pad: A length, or a rule such as "pow2" or "8x64L". "universal" fits every circuit on so
            many rows to one shape, and raises `Unresolved` if the fit fails.
        fit: Also try angles that are fitted numerically, on a few qubits. It needs `epsilon`, and
            the alphabet defaults to "auto". With zero input, only the state is fitted.
        drop_idle: Give no row to a qubit on which no gate acts.
        jobs, scheduler: Spread the work over so many processes, or over the Dask cluster at an
            address.

    >>> certkit.compile("examples/bell.qasm", input="quantum", optimal=True).terms["columns"]
    5
    """
    options = Options(
        input=input,
        layout=layout,
        effort=effort,
        start=start,
        padding=None if pad is None else Padding.parse(pad),
        budget=require_budget(budget) if optimal else None,
        fit=fit,
    )
    accuracy = Accuracy(alphabet, epsilon, drop_idle)
    task = (accuracy.for_fit() if options.fits else accuracy).task(circuit, options.rows)
    with executor(jobs, scheduler) as pool:
        try:
            return public(compile_task(task, options, pool.map))
        except Interrupted as interrupted:
            raise Interrupted(public(interrupted.certificate)) from None


def _alike(
    circuits: Sequence[Readable],
    options: Options,
    accuracy: Accuracy,
    jobs: int,
    scheduler: str | None,
) -> list[Certificate]:
    """Read circuits onto one alphabet and one number of rows, and compile them to one length."""
    if options.fit:
        raise InputError("--fit does not go with --pad shared; --pad universal fits to one shape")
    if not circuits:
        raise InputError("there is no circuit to compile")
    places = list(map(place_of, circuits))
    sources = accuracy.fitted(list(map(accuracy.read, circuits)), places)
    if len({options.window(source)[1] for source in sources}) > 1:
        raise InputError("these patterns begin at different columns; give --start")
    rows = max(source.rows for source in sources)
    sources = [with_rows(source, rows, place) for source, place in zip(sources, places)]
    with executor(jobs, scheduler) as pool:
        return list(map(public, alike.compile_alike(sources, options, pool.map)))


@naming_libraries()
def compile_alike(
    circuits: Iterable[Readable],
    *,
    input: str | None = None,
    layout: str = "free",
    effort: str = "default",
    epsilon: float | None = None,
    alphabet: int | str | None = None,
    drop_idle: bool = False,
    jobs: int = 1,
    scheduler: str | None = None,
) -> list[Certificate]:
    """Compile several circuits to patterns that have the same rows, columns and alphabet.

    Args:
        circuits: Each as `compile` takes it.
        input, layout, effort, epsilon, alphabet, drop_idle, jobs, scheduler: As in `compile`.

    >>> bell, grover = certkit.compile_alike(["examples/bell.qasm", "examples/grover2.qasm"])
    >>> bell.pattern.columns == grover.pattern.columns
    True
    """
    options = Options(input=input, layout=layout, effort=effort)
    return _alike(list(circuits), options, Accuracy(alphabet, epsilon, drop_idle), jobs, scheduler)


class BatchItem(NamedTuple):
    """The result for one file of a batch: its certificate, or the error that stopped it.

    It is `skipped` if the output was already up to date.
    """

    file: Path
    output: Path
    outcome: Certificate | CertkitError
    skipped: bool = False


def certificate_name(file: PathLike) -> str:
    """The default name of the certificate that is compiled from this file."""
    path = Path(file)
    if path.name.endswith(SUFFIX):
        return path.name.removesuffix(SUFFIX) + ".shorter" + SUFFIX
    return ("stdin" if path.name == "-" else path.stem) + SUFFIX


def _circuits_in(folder: Path) -> list[Path]:
    """List a folder's circuit files, and warn of subfolders that hold more.

    Of files that differ only in their suffix, the OpenQASM one is taken.
    """
    suffixes = ".qc", ".qpy", ".qasm3", ".qasm"  # a later one is preferred
    for subfolder in sorted(filter(Path.is_dir, folder.iterdir())):
        if any(os.path.isfile(each) and each.suffix in suffixes for each in subfolder.glob("*")):
            _log.warning("%s", Skipped(str(subfolder), "a subfolder; name it to compile it"))
    files = (file for suffix in suffixes for file in folder.glob(f"*{suffix}"))
    return sorted({file.stem: file for file in files}.values())


def _batch_files(paths: Iterable[PathLike], folder: PathLike) -> dict[Path, Path]:
    """Map each output path of a batch to its circuit file, and refuse a clash of names."""
    files: dict[Path, Path] = {}
    for path in map(Path, paths):
        inside = _circuits_in(path) if os.path.isdir(path) else [path]
        if not inside:
            raise InputError(f"{path}: no circuit (*.qasm, *.qasm3, *.qpy or *.qc) in it")
        for file in inside:
            output = Path(folder, certificate_name(file))
            if files.setdefault(output, file) != file:
                raise InputError(f"{files[output]} and {file} would both be written to {output}")
    return files


def _outputs_for(files: Mapping[Path, Path], force: bool) -> Outputs:
    """Refuse the whole batch, before any work, if one of its certificates may not be written."""
    outputs = Outputs(files_behind(*files.values()), force=force)
    for output in files:
        outputs.require(output, FileKind.CERTIFICATE)
    return outputs


def _attempt(
    options: Options, task: Task | Certificate | CertkitError
) -> Certificate | CertkitError:
    """Compile a task, and return any error as a value. A finished task passes through."""
    try:
        return public(compile_task(task, options)) if isinstance(task, Task) else task
    except CertkitError as error:
        return error


def compile_batch_alike(
    paths: Iterable[PathLike],
    folder: PathLike,
    options: Options,
    accuracy: Accuracy,
    *,
    force: bool,
    jobs: int,
    scheduler: str | None,
) -> Iterator[BatchItem]:
    """Compile files to one shape, and write their certificates into a folder.

    The shape depends on every file, so nothing is written unless all of them compile.
    """
    files = _batch_files(paths, folder)
    outputs = _outputs_for(files, force)
    certificates = _alike(list(files.values()), options, accuracy, jobs, scheduler)
    for (output, file), certificate in zip(files.items(), certificates):
        save(certificate, output, outputs)
        yield BatchItem(file, output, certificate)


def compile_batch(
    paths: Iterable[PathLike],
    folder: PathLike,
    options: Options,
    accuracy: Accuracy,
    *,
    force: bool,
    jobs: int,
    scheduler: str | None,
) -> Iterator[BatchItem]:
    """Write each file's certificate, unless the folder holds one that verifies and is current."""
    files = _batch_files(paths, folder)
    outputs = _outputs_for(files, force)
    accuracy = accuracy.for_fit() if options.fits else accuracy
    current, heights = dict[Path, Certificate](), set[int]()

    def task_for(output: Path) -> Task | Certificate | CertkitError:
        try:
            task = accuracy.task(files[output], options.rows)
        except CertkitError as error:
            return error
        try:
            if is_current(existing := load(output), task, options):
                return current.setdefault(output, existing)
        except CertkitError:
            _log.debug("%s is missing or does not verify", output)
        return task

    with executor(jobs, scheduler) as pool:
        progress("files compiled", 0, len(files), depth=0)
        outcomes = pool.map(partial(_attempt, options), map(task_for, files))
        for done, (output, file) in enumerate(files.items(), 1):
            try:
                outcome = next(outcomes)
            except Interrupted as interrupted:
                save_interrupted(interrupted.certificate, output, outputs)
                raise
            skipped = current.pop(output, None) is not None
            if isinstance(outcome, Certificate) and not skipped:
                save(outcome, output, outputs)
            progress("files compiled", done, len(files), depth=0)
            if isinstance(outcome, Certificate):
                heights.add(outcome["pattern"]["rows"])
            yield BatchItem(file, output, outcome, skipped)
    if options.is_universal and len(heights) > 1:
        advice = f"`--pad {max(heights)}xuniversal` gives them one shape"
        _log.warning("a server can tell these patterns apart by their rows; %s", advice)
