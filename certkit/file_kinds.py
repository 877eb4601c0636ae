"""Tell what an existing file is, so that `outputs` can decide whether to write over it.

`kind_of` goes by the content, and by the name only where the content says nothing.
`is_certkits_own` tells whether an export wrote a file.
"""

from __future__ import annotations

import json
import re
from enum import Enum
from pathlib import Path

from certkit.kernel.limits import CERTIFICATE_BYTES
from certkit.kernel.store.archive import ZIP_MAGIC
from certkit.kernel.store.certificate import read_bytes
from certkit.kernel.store.files import CIRCUIT_SUFFIXES, is_zipped_bundle

MARK = "Written by certkit"  # near the start of an exported file that has no other sign of it
JOURNAL_MAGIC = b"certkit journal "

_HEAD_BYTES = 4096


class FileKind(Enum):
    """A kind of file, with the words that messages use for it."""

    CERTIFICATE = "a certificate"
    TEMPLATE = "a template"
    KEY = "a key"
    TRANSCRIPT = "a transcript"
    JUNIT = "a JUnit report"
    BUNDLE = "a bundle"
    HTML = "an HTML page"
    SVG = "an SVG figure"
    TIKZ = "a TikZ figure"
    PDF = "a PDF file"
    PNG = "a PNG file"
    EXPORTED_PATTERN = "an exported pattern"
    # certkit writes none of the kinds below under a name that the user gives.
    CIRCUIT = "a circuit"
    JOURNAL = "a journal"
    OTHER_JSON = "JSON data"
    OTHER_XML = "an XML document"
    OTHER_ZIP = "a zip that is not a bundle"
    LATEX = "a LaTeX document"
    UNKNOWN = "a file of another kind"


# The first match counts.
_BEGINNINGS = (
    (FileKind.JOURNAL, JOURNAL_MAGIC),
    (FileKind.PDF, rb"%PDF-"),
    (FileKind.PNG, rb"\x89PNG"),
    (FileKind.EXPORTED_PATTERN, rb"// A \d+x\d+ brickwork pattern, not blinded"),
    (FileKind.JUNIT, rb"(<\?xml[^>]*>\s*)?<testsuites?\b"),
    (FileKind.SVG, rb"(<[?!][^>]*>\s*)*<svg\b"),
    (FileKind.HTML, rb"(?i)<!doctype html|<html\b"),
    (FileKind.OTHER_XML, rb"<[?!A-Za-z]"),
    (FileKind.TIKZ, rb"\\begin\{tikzpicture\}"),
    (FileKind.LATEX, rb"(?s).*\\(documentclass|section|chapter|begin\{)"),
    (FileKind.CIRCUIT, rb"(?s)QISKIT|.*\b(OPENQASM\s+[23]|qreg\s+\w+\s*\[)"),
)
_SUFFIXES = (
    (FileKind.CERTIFICATE, (".cert.json",)),
    (FileKind.TEMPLATE, (".template.json",)),
    (FileKind.KEY, (".key.json", ".key")),
    (FileKind.CIRCUIT, CIRCUIT_SUFFIXES),
    (FileKind.JUNIT, (".xml",)),
    (FileKind.BUNDLE, (".zip",)),
    (FileKind.HTML, (".html", ".htm")),
    (FileKind.SVG, (".svg",)),
    (FileKind.TIKZ, (".tikz",)),
    (FileKind.PDF, (".pdf",)),
    (FileKind.PNG, (".png",)),
)
_JSON_FIELDS = (
    (FileKind.TEMPLATE, {"template", "tape"}),
    (FileKind.KEY, {"key", "is_test"}),
    (FileKind.CERTIFICATE, {"format", "kind"}),
    (FileKind.TRANSCRIPT, {"rows", "columns", "rounds"}),
)
# How exported files begin, where they do not have the mark. DIMACS is written with no comment.
# The last two are in Coq folders from before format 4.
_OWN_BEGINNINGS = re.compile(
    rb"// A \d+x\d+ brickwork pattern, not blinded"
    rb'|<svg [^>]* role="img" font-family="Helvetica,Arial,sans-serif" '
    rb"|\\begin\{tikzpicture\}\[x=0\.75pt,y=-0\.75pt,"
    rb"|p cnf \d+ \d+\r?\n"
    rb"|; \d+ (cells?|columns?|wires?)\b[^\n]*: can [^\n]*\?"
    rb"|# `make` checks every theorem, and that it rests on no axiom"
    rb"|Run `make`\. It needs Coq 8\.16, and nothing else\."
)


def _kind_of_json(path: Path) -> FileKind | None:
    """Tell a JSON file's kind by its fields. None for a damaged or an empty document."""
    try:
        document = json.loads(read_bytes(path, CERTIFICATE_BYTES))
    except (ValueError, RecursionError):
        return None
    if not document:
        return None
    fields = set(document) if isinstance(document, dict) else set()
    return next((kind for kind, own in _JSON_FIELDS if own <= fields), FileKind.OTHER_JSON)


def _kind_of_content(path: Path) -> FileKind | None:
    """Tell a file's kind by its content, or return None if that says nothing."""
    head = read_bytes(path, _HEAD_BYTES)
    if head.startswith(ZIP_MAGIC):
        return FileKind.BUNDLE if is_zipped_bundle(path) else FileKind.OTHER_ZIP
    # Without a byte-order mark and zero bytes, UTF-16 and UTF-32 read as ASCII.
    text = head.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xfe\xff \t\r\n")
    if text.startswith((b"{", b"[")):
        return _kind_of_json(path)
    return next((kind for kind, beginning in _BEGINNINGS if re.match(beginning, text)), None)


def kind_of(path: Path, expected: FileKind) -> FileKind:
    """The kind of an existing file. A damaged one has the kind that its name promises.

    A plain ".json" promises any of certkit's kinds of JSON, and so the `expected` one.
    """
    if kind := _kind_of_content(path):
        return kind
    name = path.name.lower()
    if kind := next((kind for kind, suffixes in _SUFFIXES if name.endswith(suffixes)), None):
        return kind
    fits = name.endswith(".json") and expected in dict(_JSON_FIELDS)
    return expected if fits else FileKind.UNKNOWN


def is_certkits_own(path: Path) -> bool:
    """Whether an existing file bears the signs of an export into a folder."""
    head = read_bytes(path, _HEAD_BYTES)
    if head.startswith(b"%PDF-"):  # it names its maker at the end
        return MARK.encode() in read_bytes(path)
    if MARK.encode() in head[:512] or _OWN_BEGINNINGS.match(head):
        return True
    # Before format 4, a Coq library had no mark, and only the Makefile beside it tells.
    makefile = path.parent.parent / "Makefile"
    is_library = path.parent.name == "library" and path.suffix == ".v" and makefile.is_file()
    return is_library and bool(_OWN_BEGINNINGS.match(read_bytes(makefile, _HEAD_BYTES)))
