"""`certkit export` and `certkit show`."""

import shutil
from typing import Annotated

import typer

import certkit

from .options import AsJson, Force
from .reporting import print_json, reporting, say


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
            say(
                f"wrote {written[0]}"
                if len(written) == 1
                else f"wrote {len(written)} files in {output}"
            )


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
            say(
                *drawing(certificate, max(40, shutil.get_terminal_size((100, 24)).columns)).split(
                    "\n"
                )
            )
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
