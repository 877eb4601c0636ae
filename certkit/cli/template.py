"""The commands `certkit template` and `certkit bind`, for circuits with parameters."""

from __future__ import annotations

import json
import math
import re
from pathlib import Path
from typing import Annotated, Any

import typer

import certkit
from certkit.circuit.text import Text, files_behind, shown
from certkit.facts import Fact
from certkit.file_kinds import FileKind
from certkit.outputs import Outputs

from .options import (
    AsJson,
    DropIdle,
    Effort,
    Epsilon,
    Force,
    InputMode,
    Jobs,
    Layout,
    Pad,
    Scheduler,
)
from .patterns import alphabet_fact, fields_of, report_pattern, shape_of
from .reporting import print_json, reporting, say_facts

_MULTIPLE = re.compile(r"([-+]?)(?:([0-9.]+)\*?)?pi(?:/([0-9.]+))?")


def _served(made: certkit.Template) -> str:
    """Words for the values that a template can be bound to."""
    if made.serves_all_values:
        return "any values"
    if made.epsilon is None:
        return "values whose angles lie on the alphabet"
    return f"values whose angles round to the alphabet within {made.epsilon}"


def template(
    file: Annotated[
        str, typer.Argument(metavar="FILE", help="OpenQASM 3 with `input` angles, or QPY.")
    ],
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="PATH", help="The template.")
    ] = None,
    alphabet: Annotated[
        str,
        typer.Option(metavar="N|auto", help="auto is the smallest that serves all values."),
    ] = "auto",
    epsilon: Epsilon = None,
    input_mode: InputMode = None,
    layout: Layout = "free",
    effort: Effort = "default",
    pad: Pad = None,
    drop_idle: DropIdle = False,
    force: Force = False,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
    as_json: AsJson = False,
) -> None:
    """Compile a circuit with parameters, for `bind`."""
    with reporting(as_json):
        from certkit.api.templates import SUFFIX

        stem = "stdin" if file == "-" else Path(file).stem
        outputs = Outputs(files_behind(file), force=force)
        path = outputs.require(output or stem + SUFFIX, FileKind.TEMPLATE)
        made = certkit.compile_template(
            file, alphabet=alphabet, epsilon=epsilon, input=input_mode, layout=layout,
            effort=effort, pad=pad, drop_idle=drop_idle, jobs=jobs, scheduler=scheduler,
        )  # fmt: skip
        made.save(path, force=force)
        if as_json:
            names = "rows", "columns", "alphabet", "epsilon", "parameters", "serves_all_values"
            print_json({name: getattr(made, name) for name in names} | {"path": str(path)})
        else:
            error = "" if made.epsilon is None else f"each binding is within {made.epsilon:g}"
            say_facts(
                shape_of(made.rows, made.columns, shown(file)),
                [
                    Fact("Parameters", ", ".join(made.parameters)),
                    Fact("Serves", _served(made)),
                    Fact("Error", error and f"{error} (operator norm)"),
                    alphabet_fact(made.alphabet),
                    Fact("Template", f"{path} (give it values with `certkit bind`)"),
                ],
            )


def _number(text: str) -> float:
    """Read a decimal, or a multiple of pi such as 3pi/8."""
    if match := _MULTIPLE.fullmatch(text.replace(" ", "")):
        return float(match[1] + (match[2] or "1")) * math.pi / float(match[3] or 1)
    return float(text)


def _assignment(text: str) -> tuple[str, Any]:
    """Read NAME=VALUE. Values with commas between them give a list."""
    name, _, value = text.rpartition("=")
    try:
        numbers = [_number(part) for part in value.split(",")]
        if name:
            return name.strip(), numbers if "," in value else numbers[0]
    except (ValueError, ZeroDivisionError):
        pass
    raise certkit.InputError(f"{text[:80]}: expected NAME=VALUE, such as theta=0.3 or phi=3pi/8")


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for name, value in pairs:
        if name in values:
            raise certkit.InputError(f"more than one value is given for {name[:40]}")
        values[name] = value
    return values


def _values_in(path: str) -> Any:
    text = Text.read(path)
    try:
        return json.loads(text.content, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise certkit.InputError(f"{text.path}:{error.lineno}: not JSON: {error.msg}") from None
    except (ValueError, RecursionError):
        raise certkit.InputError(f"{text.path}: a number or a nesting is too large") from None


def bind(
    file: Annotated[str, typer.Argument(metavar="TEMPLATE", help="From `certkit template`.")],
    assignments: Annotated[
        list[str] | None,
        typer.Argument(metavar="NAME=VALUE...", help="Such as theta=0.3, phi=3pi/8, or v=0.1,0.2."),
    ] = None,
    values: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="JSON: an object by name, or a list in order."),
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="PATH", help="The certificate.")
    ] = None,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """Give a template values, and certify the result."""
    with reporting(as_json):
        from certkit.api.templates import SUFFIX

        if assignments and values:
            raise certkit.InputError("give NAME=VALUE or --values, not both")
        name = Path(file).name.removesuffix(SUFFIX).removesuffix(".json") + ".cert.json"
        outputs = Outputs(files_behind(file, values), force=force)
        path = outputs.require(output or name, FileKind.CERTIFICATE)
        pairs = list(map(_assignment, assignments or ()))
        given = _values_in(values) if values else _without_repeats(pairs)
        certificate = certkit.load_template(file).bind(given)
        certificate.save(path, force=force)
        if as_json:
            print_json(fields_of(path, certificate))
        else:
            report_pattern(certificate, f"{file}, with these values,", path)
