"""Export verified certificates for auditors and other tools: `export`, `to_qasm3`, `to_graphix`."""

from __future__ import annotations

import logging
import os
import re
import sys
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from certkit import __version__
from certkit.audit.bundle import build_bundle
from certkit.audit.coq.folder import coq_files
from certkit.audit.encodings import encoding_files
from certkit.audit.pictures.formats import as_image, as_svg, as_tikz
from certkit.audit.pictures.sheets import figure, sheet
from certkit.audit.report.page import report
from certkit.circuit.formats.to_graphix import graphix_pattern
from certkit.circuit.formats.to_qasm3 import dynamic_circuit
from certkit.file_kinds import FileKind
from certkit.kernel.errors import InputError, Rejected
from certkit.kernel.store.certificate import Certificate, PathLike
from certkit.kernel.store.document import SUFFIX
from certkit.kernel.store.files import find
from certkit.kernel.store.results import Skipped
from certkit.libraries import naming_libraries
from certkit.outputs import Outputs, require_folder
from certkit.prove.smtlib import scripts
from certkit.work import counted_off, note

from . import require_choice
from .certificate import Evidence, bytes_of, flattened, for_each, load

STDOUT = "-"
SUFFIXES = {
    "bundle": (".zip",),
    "html": (".html", ".htm"),
    "qasm3": (".qasm", ".qasm3"),
    "svg": (".svg",),
    "tikz": (".tex", ".tikz"),
    "pdf": (".pdf",),
    "png": (".png",),
    "encodings": (),
    "coq": (),
}
_FILE_KINDS = {
    "bundle": FileKind.BUNDLE,
    "html": FileKind.HTML,
    "qasm3": FileKind.EXPORTED_PATTERN,
    "svg": FileKind.SVG,
    "tikz": FileKind.TIKZ,
    "pdf": FileKind.PDF,
    "png": FileKind.PNG,
}
_OTHER_FORMATS = re.compile(
    r"\.(json|jpe?g|gif|webp|tiff?|bmp|e?ps|docx?|pptx?|xlsx?|csv|md|ya?ml|py|ipynb|qpy|qc|cnf|smt2"
    r"|lrat|tar|t?gz|xz|bz2|7z|rar)"
)

_log = logging.getLogger("certkit")


class _Input(NamedTuple):
    """The bytes of a certificate to export, and where it came from."""

    origin: Path | str  # a file, or words for an object
    data: bytes


@for_each
@naming_libraries()
def to_qasm3(certificate: Evidence, *, two_columns: bool = False) -> str:
    """Write a pattern as a dynamic circuit in OpenQASM 3. It is not blinded.

    Args:
        certificate: A pattern's certificate, or its file.
        two_columns: Use twice the rows as qubits, and not rows + 1.

    >>> "qubit[3]" in certkit.to_qasm3("proofs/patterns/bell.cert.json")
    True
    """
    from certkit.protocol.admission import admit

    admitted = admit(load(certificate))
    return dynamic_circuit(admitted.pattern, admitted.source.circuit.decoder, two_columns)


@for_each
@naming_libraries()
def to_graphix(certificate: Evidence, *, drop_output: bool = False) -> Any:
    """Convert a pattern to a `graphix.Pattern`, with its static Pauli frame undone.

    Args:
        certificate: A pattern's certificate, or its file.
        drop_output: Leave out the output column and measure every vertex, as veriphix needs. Qubit
            q's bit is then the outcome of node `(columns - 2) * rows + layout_output[q]`, with
            those figures from the certificate's `pattern`.

    >>> len(certkit.to_graphix("proofs/patterns/bell.cert.json").output_nodes)
    2
    """
    from certkit.protocol.admission import admit
    from certkit.protocol.plan import require_measured_column

    pattern = admit(load(certificate)).pattern
    if drop_output:
        require_measured_column(pattern.columns)
    return graphix_pattern(pattern, drop_output=drop_output)


def format_of(output: PathLike, asked: str | None) -> str:
    """Choose the export's format, from the one asked for and the output's suffix.

    A suffix that names a format is honoured or refused, and never contradicted.
    """
    if asked is not None:
        require_choice("format", asked, tuple(SUFFIXES))
    if os.path.isdir(output):
        return asked or "bundle"
    suffix = Path(output).suffix.lower()
    named = next((name for name, suffixes in SUFFIXES.items() if suffix in suffixes), None)
    if _OTHER_FORMATS.fullmatch(suffix) or (
        suffix in (".txt", ".xml") and asked in (None, "bundle")
    ):
        known = ", ".join(suffixes[0] for suffixes in SUFFIXES.values() if suffixes)
        raise InputError(f"{output}: export writes no {suffix} file; its suffixes are {known}")
    if named and asked not in (None, named):
        raise InputError(f"{output}: that suffix means {named}, but --format is {asked}")
    return asked or named or "bundle"


def _files(path: PathLike, output: PathLike) -> Iterator[Path]:
    """The certificate files under a path. What is passed over is named, but for the output."""
    if not os.path.isdir(path):
        yield Path(path)
        return
    paths, skipped = find(path)
    for found in paths:
        if found.is_dir():  # an unpacked bundle
            yield from sorted(found.glob(f"*{SUFFIX}"))
        elif found.suffix.lower() == ".zip":
            skipped.append(Skipped(str(found), "a bundle; unpack it to export its certificates"))
        else:
            yield found
    for each in skipped:
        if os.path.realpath(each.path) != os.path.realpath(output):
            _log.warning("%s", each)


def _inputs(given: Iterable[Evidence], output: PathLike) -> dict[str, _Input]:
    """Collect the certificates to export, each under a unique name that ends in .cert.json."""
    inputs, objects = dict[str, _Input](), []
    for each in given:
        if not isinstance(each, str | os.PathLike):
            objects.append(load(each))
            continue
        for file in _files(each, output):
            name = file.name if file.name.endswith(SUFFIX) else file.stem + SUFFIX
            known = inputs.setdefault(name, _Input(file, bytes_of(file))).origin
            if os.path.realpath(known) != os.path.realpath(file):
                raise InputError(f"{known} and {file} have the same name; rename one")
    for certificate in objects:
        stem = re.sub(r"[^\w+-]", "_", certificate.label) or certificate.meaning.name
        names = (stem + (f"-{n}" if n > 1 else "") + SUFFIX for n in range(1, len(inputs) + 2))
        taken = set(map(str.casefold, inputs))
        name = next(name for name in names if name.casefold() not in taken)
        inputs[name] = _Input(f"the certificate {stem}", bytes(certificate))
    if not inputs:
        raise InputError("there is no certificate to export")
    return dict(sorted(inputs.items()))


def _one(certificate: Certificate, format: str, two_columns: bool) -> bytes:
    """Render one certificate in a format that has a file for each."""
    if format == "qasm3":
        return to_qasm3(certificate, two_columns=two_columns).encode()
    if format == "svg":
        return as_svg(sheet(certificate)).encode()
    drawing = figure(certificate)
    return as_tikz(drawing).encode() if format == "tikz" else as_image(drawing, format)


def _contents(
    inputs: Mapping[str, _Input], output: Path, format: str, two_columns: bool, coq: bool
) -> tuple[dict[Path, bytes], dict[str, Certificate]]:
    """Verify and render the inputs. Return the bytes by path, and the certificates by name."""
    if format == "bundle":
        files = {name: each.data for name, each in inputs.items()}
        origins = {name: each.origin for name, each in inputs.items()}
        bundle, certificates = build_bundle(files, origins, scripts, __version__, coq)
        return {output: bundle}, certificates
    certificates, contents = {}, dict[Path, bytes]()
    alone = len(inputs) == 1 and not os.path.isdir(output)
    for name, (origin, data) in counted_off(
        "certificates exported", inputs.items(), len(inputs), 0
    ):
        stem = name.removesuffix(SUFFIX)
        try:
            if format == "encodings":
                contents |= {output / n: c for n, c in encoding_files(stem, data, scripts).items()}
                continue
            certificates[name] = Certificate(data)
            if format not in ("html", "coq"):
                path = output if alone else output / (stem + SUFFIXES[format][0])
                contents[path] = _one(certificates[name], format, two_columns)
        except (Rejected, InputError) as error:
            kind = Rejected if isinstance(error, Rejected) else InputError
            raise kind(f"{origin}: {error}") from None
    if format == "html":
        contents[output] = report(certificates, __version__, bundled=False).encode()
    if format == "coq":
        contents = {output / path: data for path, data in coq_files(certificates).items()}
    return contents, certificates


def _print(data: bytes) -> None:
    try:
        sys.stdout.flush()
        if binary := getattr(sys.stdout, "buffer", None):
            binary.write(data)
        else:
            sys.stdout.write(data.decode(errors="replace"))
        sys.stdout.flush()
    except OSError as error:
        error.filename = "standard output"
        raise


@naming_libraries()
def export(
    paths: Evidence | Iterable[Evidence],
    output: PathLike,
    *,
    format: str | None = None,
    two_columns: bool = False,
    coq: bool = False,
    force: bool = False,
) -> list[Path]:
    """Verify certificates, write them in a format, and return the files written.

    Args:
        paths: Certificates, files or folders. Nothing is written unless all verify.
        output: A file, a folder, or "-" for standard output.
        format: The default is what the output's suffix names, or else "bundle".
        two_columns: As in `to_qasm3`.
        coq: Put the folder of the format "coq" into a bundle.
        force: Write over a file of another kind, or a folder's files that certkit did not write.

    >>> [file.name for file in certkit.export("proofs/patterns/bell.cert.json", "bell.svg")]
    ['bell.svg']
    """
    inputs = _inputs(flattened(paths), output)
    printing = os.fspath(output) == STDOUT
    files = [each.origin for each in inputs.values() if isinstance(each.origin, Path)]
    outputs = Outputs(files, force=force)
    if not printing:
        outputs.require_no_input(output)
    format = format_of(output, format)
    if coq and format != "bundle":
        raise InputError("--coq is for a bundle; `--format coq` writes the folder alone")
    several = not SUFFIXES[format] or (len(inputs) > 1 and format not in ("bundle", "html"))
    if (
        several
        and (printing or Path(output).suffix in SUFFIXES[format])
        and not os.path.isdir(output)
    ):
        raise InputError(f"{output}: this gives several files; name a folder, and give --format")
    if printing and format in ("bundle", "pdf", "png") and sys.stdout.isatty():
        raise InputError(f"the format {format} is not text; redirect the output, or name a file")
    into_folder = several or (os.path.isdir(output) and format not in ("bundle", "html"))
    if into_folder:
        require_folder(output)
    elif not printing:
        outputs.require(output, _FILE_KINDS[format])
    contents, certificates = _contents(inputs, Path(output), format, two_columns, coq)
    if any("pattern" in certificate for certificate in certificates.values()):
        note("the export holds angles, the client's secret: keep it from the server")
    if printing:
        _print(*contents.values())
        return []
    if into_folder:
        outputs.write_into_folder(contents)
    else:
        outputs.write(output, _FILE_KINDS[format], contents[Path(output)])
    return list(contents)
