"""Coverage-guided fuzzing of the parsers that certkit owns. docs/development.md has the command.

Any exception but a clean refusal is a fault. So is a verified forgery of the known kinds, and a
certificate that takes more time or memory than its size explains. A short program may unroll to a
million gates, so the readers have only the hard limits.
"""

import base64
import io
import json
import logging
import re
import shutil
import sys
import tempfile
import time
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import atheris
from programs import QASM2, QASM3, QC, WORDS

with atheris.instrument_imports(include=["certkit.kernel", "certkit.circuit"]):
    import certkit
    from certkit.circuit.deferral.builder import Builder
    from certkit.circuit.expressions.tape import Tape
    from certkit.circuit.formats import qpy as qpy_reader
    from certkit.circuit.formats.qasm2.reader import read_qasm2
    from certkit.circuit.formats.qasm3.interpreter import read_qasm3
    from certkit.circuit.formats.qc import read_qc
    from certkit.circuit.reading import Reading
    from certkit.circuit.text import Text, decode
    from certkit.kernel.logic.cnf import Cnf
    from certkit.kernel.logic.lrat import check_lrat
    from certkit.kernel.store import archive as archives
    from certkit.kernel.store.bundle import check_bundle

ROOT = Path(__file__).resolve().parent.parent
SMALL = ("nogo-ccz-3", "floor-cnot", "ledger-4", "closure", "hcount-h", "l2-cx", "witness-ccz")
FILES = [ROOT / f"proofs/{name}.cert.json" for name in (*SMALL, "patterns/bell")]
DOCUMENTS = [json.loads(path.read_text()) for path in FILES]
RELEASED = {
    "format1": "approximated replacement nogo-rotation filtration hcount",
    "format2": "deferred floor-chains floor-planes floor-deadlines toffoli1 nogo-all-columns "
    "nogo-all-refuted cells-light-cone nogo-ccz-2-all",
    "format2-alphabets": "exact rounded blocks mixed idle original",
    "format2-soundness": "soundness",
}
for bundle_name, names in RELEASED.items():
    with zipfile.ZipFile(ROOT / f"tests/released/{bundle_name}.zip") as released:
        DOCUMENTS += [json.loads(released.read(f"{name}.cert.json")) for name in names.split()]
SCRATCH = Path(tempfile.mkdtemp())

# Instrumented code runs several times slower than usual.
SECONDS, SECONDS_PER_BYTE = 4, 100e-6
HARD_LIMITS = ["-timeout=60", "-rss_limit_mb=1500"]


@contextmanager
def in_linear_time(unpacked_bytes: int) -> Iterator[None]:
    began = time.process_time()
    with suppress(certkit.CertkitError):
        yield
    seconds = time.process_time() - began
    if seconds > SECONDS + SECONDS_PER_BYTE * unpacked_bytes:
        raise AssertionError(f"slow input: {seconds:.1f} s for {unpacked_bytes:,} bytes")


def certificate(data: bytes) -> None:
    with in_linear_time(len(data)):
        certkit.Certificate(data)


def fields(data: bytes) -> None:
    """Keep the JSON well formed, so that the checkers behind the parser are reached."""
    source = atheris.FuzzedDataProvider(data)
    document, packed_bytes = json.loads(json.dumps(source.PickValueInList(DOCUMENTS))), 0
    for _ in range(source.ConsumeIntInRange(1, 3)):
        node = document
        while True:
            key = source.PickValueInList(list(node if isinstance(node, dict) else range(len(node))))
            if not (isinstance(node[key], dict | list) and node[key] and source.ConsumeInt(1) % 8):
                break
            node = node[key]
        text, number = source.ConsumeUnicode(12), source.ConsumeIntInRange(-2, 9)
        large, old = source.PickValueInList([2, 2, 64, 512, 1000, 10**6]), node[key]
        repeats = min(large, 1 + 100_000 // len(json.dumps(old)))
        grown = old * repeats if isinstance(old, list | str) else large
        proof = f"{99 * large} {f'{number} ' * repeats}0 {f'{large} ' * repeats}0\n".encode()
        packed = {"bytes": len(proof), "zlib": base64.b64encode(zlib.compress(proof)).decode()}
        choices = [number, text, [], {}, None, True, [number], grown, grown, packed]
        node[key] = source.PickValueInList(choices)
        packed_bytes += len(proof) * (node[key] is packed)
    encoded = json.dumps(document).encode()
    with in_linear_time(len(encoded) + packed_bytes):
        certkit.Certificate(encoded)


def lrat(data: bytes) -> None:
    satisfiable = Cnf()
    satisfiable.vector(3)
    for clause in ((1, 2), (1, -2), (-1, 3), (-2, -3), (3, 3, 2)):
        satisfiable.add(*clause)
    with in_linear_time(len(data)):
        check_lrat(satisfiable, data.split(b"\n"))
        raise AssertionError("a satisfiable formula was refuted")


def bundle(data: bytes) -> None:
    (SCRATCH / "fuzzed.zip").write_bytes(data)
    with in_linear_time(len(data)):
        list(check_bundle(SCRATCH / "fuzzed.zip"))


def reading_for(data: bytes) -> Reading:
    return [Reading(), Reading(None), Reading(None, tape=Tape()), Reading(64)][len(data) % 4]


def reading(reader: Callable[[Text, Builder], object]) -> Callable[[bytes], None]:
    def target(data: bytes) -> None:
        with suppress(certkit.CertkitError):
            reader(Text("fuzzed", decode(data), None), Builder(reading_for(data)))

    return target


def qasm3_words(data: bytes) -> None:
    """Replace, drop and copy words of a valid program, so that the evaluator is reached."""
    source = atheris.FuzzedDataProvider(data)
    words = re.findall(r"\w+|\S", source.PickValueInList(QASM3))
    for _ in range(source.ConsumeIntInRange(1, 4)):
        at, length = (
            source.ConsumeIntInRange(0, len(words) - 1),
            source.PickValueInList([0, 1, 1, 4]),
        )
        words[at : at + length] = source.PickValueInList(WORDS).split() or words[at : at + 1]
    text = re.sub(r"(?<=[-+*<>=!&|.$\"]) (?=[-+*<>=&|\"])|(?<=[.$]) | (?=\.)", "", " ".join(words))
    reading(read_qasm3)(re.sub(r'" ?(\w+) ?"', r'"\1"', text).encode())


def qpy(data: bytes) -> None:
    with suppress(certkit.CertkitError):
        qpy_reader.read_qpy(data, "fuzzed", "fuzzed", reading_for(data))


def qpy_seed() -> bytes:
    from qiskit import QuantumCircuit, qpy

    circuit = QuantumCircuit(2, 2)
    circuit.unitary([[0, 1], [1, 0]], 0)
    circuit.measure(0, 0)
    with circuit.if_test((0, 1)):
        circuit.rz(0.3, 1)
    qpy.dump(circuit, buffer := io.BytesIO())
    return buffer.getvalue()


def small_bundle() -> bytes:
    """A valid bundle, uncompressed and with stand-ins for its two large files."""
    with zipfile.ZipFile(certkit.export(FILES[5], SCRATCH / "seed.zip")[0]) as archive:
        files = {name: archive.read(name) for name in archive.namelist() if name != archives.SUMS}
    files |= {archives.CHECKER: b"", archives.REPORT: b""}
    files[archives.SUMS] = archives.sums_text({n: archives.digest([c]) for n, c in files.items()})
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def main() -> None:
    examples = [path.read_bytes() for path in ROOT.glob("examples/*.qasm")]
    target, seeds = {
        "certificate": (certificate, lambda: [path.read_bytes() for path in FILES]),
        "fields": (fields, lambda: [bytes([*range(64), k]) for k in range(len(DOCUMENTS))]),
        "lrat": (lrat, lambda: [b"6 1 0 1 2 0\n7 3 0 6 3 0\n7 d 1 0\n8 0 6 7 4 0"]),
        "bundle": (bundle, lambda: [small_bundle()]),
        "qasm": (reading(read_qasm2), lambda: [*examples, QASM2.encode()]),
        "qasm3": (reading(read_qasm3), lambda: [text.encode() for text in QASM3]),
        "qasm3-words": (qasm3_words, lambda: [bytes(range(32))]),
        "qc": (reading(read_qc), lambda: [QC.encode()]),
        "qpy": (qpy, lambda: [qpy_seed()]),
    }[sys.argv[1]]
    logging.disable()
    for document in DOCUMENTS:  # the filtration is enumerated once in a process
        certkit.Certificate(document)
    shutil.rmtree(corpus := ROOT / "build/fuzz" / sys.argv[1], ignore_errors=True)
    corpus.mkdir(parents=True)
    for index, seed in enumerate(seeds()):
        (corpus / f"seed{index}").write_bytes(seed)

    options = [f"-artifact_prefix={corpus}-", *HARD_LIMITS, *sys.argv[2:]]
    atheris.Setup([sys.argv[0], *options, str(corpus)], target)
    atheris.Fuzz()


if __name__ == "__main__":
    main()
