"""`Command` lays out a command's --help, with plain argument names and examples."""

from typing import Any, get_type_hints

from typer.core import TyperCommand

from .usages import EXAMPLES


class Command(TyperCommand):
    """A Typer command whose help lists its arguments, its options and some examples."""

    def _arguments(self) -> list[Any]:
        return [each for each in self.params if each.param_type_name == "argument"]

    def _help_of(self, argument: Any) -> str:
        """An argument's help text, read from its annotation.

        Click 8.5 wipes the text that an older Typer has stored.
        """
        annotation = get_type_hints(self.callback, include_extras=True)[argument.name]
        return str(annotation.__metadata__[0].help)

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        pieces = ["[OPTIONS]"]
        for argument in self._arguments():
            name = argument.metavar or argument.name.upper()
            pieces.append(name if argument.required else f"[{name}]")
        return pieces

    def format_options(self, ctx: Any, formatter: Any) -> None:
        options = (p for p in self.get_params(ctx) if p.param_type_name == "option")
        for title, rows in (
            (
                "Arguments",
                [
                    (each.metavar or each.name.upper(), self._help_of(each))
                    for each in self._arguments()
                ],
            ),
            ("Options", list(filter(None, (each.get_help_record(ctx) for each in options)))),
        ):
            if rows:
                with formatter.section(title):
                    formatter.write_dl(rows)
        with formatter.section("Examples"):
            for example in EXAMPLES.get(self.name or "", ()):
                formatter.write(f"  certkit {example}\n")
