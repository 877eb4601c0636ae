"""Coverage-guided fuzzing of the parsers that certkit owns. docs/development.md has the command.

Any exception but a clean refusal is a fault, and so is a verified forgery of the known kinds.
"""

import io
import json
import logging
import shutil
import sys
import tempfile
import zipfile
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["certkit.kernel", "certkit.circuit.qasm2"]):
    import certkit
    from certkit.circuit.qasm2 import read_qasm2
    from certkit.circuit.text import Text, decode
    from certkit.kernel.logic.cnf import Cnf
    from certkit.kernel.logic.lrat import check_lrat
    from certkit.kernel.store import bundle as bundles

ROOT = Path(__file__).resolve().parent.parent
SMALL = ("nogo-ccz-3", "floor-cnot", "ledger-4", "closure", "hcount-h", "l2-cx", "witness-ccz")
FILES = [ROOT / f"proofs/{name}.cert.json" for name in (*SMALL, "patterns/bell")]
DOCUMENTS = [json.loads(path.read_text()) for path in FILES]
SCRATCH = Path(tempfile.mkdtemp())


def certificate(data: bytes) -> None:
    certkit.Certificate(data)


def fields(data: bytes) -> None:
    """Keep the JSON well formed, so that the checkers behind the parser are reached."""
    source = atheris.FuzzedDataProvider(data)
    document = json.loads(json.dumps(source.PickValueInList(DOCUMENTS)))
    for _ in range(source.ConsumeIntInRange(1, 3)):
        node = document
        while True:
            key = source.PickValueInList(list(node if isinstance(node, dict) else range(len(node))))
            if not (isinstance(node[key], dict | list) and node[key] and source.ConsumeInt(1) % 8):
                break
            node = node[key]
        text, number = source.ConsumeUnicode(12), source.ConsumeIntInRange(-2, 9)
        grown = node[key] * 2 if isinstance(node[key], list | str) else number
        node[key] = source.PickValueInList([number, text, [], {}, None, True, [number], grown])
    certkit.Certificate(json.dumps(document).encode())


def lrat(data: bytes) -> None:
    satisfiable = Cnf()
    satisfiable.vector(3)
    for clause in ((1, 2), (1, -2), (-1, 3), (-2, -3), (3, 3, 2)):
        satisfiable.add(*clause)
    check_lrat(satisfiable, data.split(b"\n"))
    raise AssertionError("a satisfiable formula was refuted")


def bundle(data: bytes) -> None:
    (SCRATCH / "fuzzed.zip").write_bytes(data)
    list(bundles.check_bundle(SCRATCH / "fuzzed.zip"))


def qasm(data: bytes) -> None:
    read_qasm2(Text("fuzzed.qasm", decode(data), None), allow_inexact=False)


def small_bundle() -> bytes:
    """A valid bundle, uncompressed and with stand-ins for its two large files."""
    with zipfile.ZipFile(certkit.export(FILES[5], SCRATCH / "seed.zip")[0]) as archive:
        files = {name: archive.read(name) for name in archive.namelist() if name != bundles.SUMS}
    files |= {bundles.CHECKER: b"", bundles.REPORT: b""}
    files[bundles.SUMS] = bundles.sums_text({n: bundles.digest([c]) for n, c in files.items()})
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def main() -> None:
    target, seeds = {
        "certificate": (certificate, lambda: [path.read_bytes() for path in FILES]),
        "fields": (fields, lambda: [bytes(range(64))]),
        "lrat": (lrat, lambda: [b"6 1 0 1 2 0\n7 3 0 6 3 0\n7 d 1 0\n8 0 6 7 4 0"]),
        "bundle": (bundle, lambda: [small_bundle()]),
        "qasm": (qasm, lambda: [path.read_bytes() for path in ROOT.glob("examples/*.qasm")]),
    }[sys.argv[1]]
    logging.disable()
    shutil.rmtree(corpus := ROOT / "build/fuzz" / sys.argv[1], ignore_errors=True)
    corpus.mkdir(parents=True)
    for index, seed in enumerate(seeds()):
        (corpus / f"seed{index}").write_bytes(seed)

    def run(data: bytes) -> None:
        try:
            target(data)
        except certkit.CertkitError:
            return

    atheris.Setup([sys.argv[0], f"-artifact_prefix={corpus}-", *sys.argv[2:], str(corpus)], run)
    atheris.Fuzz()


if __name__ == "__main__":
    main()
