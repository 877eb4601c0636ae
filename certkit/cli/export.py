"""The commands `certkit export` and `certkit show`, which present verified certificates."""

import shutil
from typing import Annotated

import typer

import certkit
from certkit.facts import Fact

from .options import AsJson, Force
from .reporting import print_json, reporting, say, say_facts

# By format: what the export holds, and what to do with it. The output's path stands for {}.
_FORMATS = {
    "bundle": (
        "a zip of the certificates, their formulas and proofs, a report and a checker",
        "certkit check {}",
    ),
    "html": ("a report on the claims, to open in a browser", ""),
    "qasm3": ("the pattern as a dynamic circuit, which is not blinded", ""),
    "svg": ("the claim with its pictures", ""),
    "tikz": ("a figure, for \\input in LaTeX", ""),
    "pdf": ("a figure", ""),
    "png": ("a figure", ""),
    "encodings": ("the formulas, in DIMACS and SMT-LIB", ""),
    "coq": (
        "theorems that Coq has not yet checked",
        "read what {0}/README.txt lists, and run `sh {0}/check.sh`",
    ),
}


def export(
    paths: Annotated[list[str], typer.Argument(metavar="PATH...", help="Certificates or folders.")],
    output: Annotated[
        str,
        typer.Option(
            "--output", "-o", metavar="OUT",
            help="A file, a folder if there are several, or - for standard output.",
        ),
    ],
    format: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="bundle (.zip), html, qasm3 (.qasm), svg, encodings, coq; or a bare figure as "
            "tikz (.tex), pdf or png. [default: by OUT's suffix, or bundle]",
        ),
    ] = None,
    two_columns: Annotated[
        bool, typer.Option("--two-columns", help="qasm3: use 2*rows qubits instead of rows+1.")
    ] = False,
    coq: Annotated[bool, typer.Option("--coq", help="bundle: add the Coq theorems.")] = False,
    force: Force = False,
    as_json: AsJson = False,
) -> None:  # fmt: skip
    """Write certificates as a bundle, figure, circuit or theorems."""
    with reporting(as_json):
        if as_json and output == "-":
            raise certkit.InputError("--json and `-o -` both need standard output")
        written = certkit.export(
            paths, output, format=format, two_columns=two_columns, coq=coq, force=force
        )
        if as_json:
            print_json({"path": str(output), "files": list(map(str, written))})
        elif output != "-":
            from certkit.api.exporting import format_of

            files = written[0] if len(written) == 1 else f"{len(written)} files in {output}"
            holds, use = _FORMATS[format_of(output, format)]
            say_facts(f"wrote {files}", [Fact("Holds", holds), Fact("Next", use.format(output))])


def show(
    path: Annotated[str, typer.Argument(metavar="CERT", help="A certificate.")],
    as_json: AsJson = False,
) -> None:
    """Verify a certificate, and draw it with its resources."""
    with reporting(as_json):
        from certkit.audit.explain import explain, resources
        from certkit.audit.terminal import drawing

        certificate = certkit.load(path)
        if not as_json:
            width = max(40, shutil.get_terminal_size((100, 24)).columns)
            say(*drawing(certificate, width).split("\n"), wrap=False)
            return
        fields = {
            "kind": certificate.kind,
            "claim": certificate.claim,
            "statement": certificate.statement,
            "terms": certificate.terms,
            "label": certificate.label,
        }
        costs = {"resources": dict(resources(certificate))} if "pattern" in certificate else {}
        print_json({**fields, **explain(certificate)._asdict(), **costs})
