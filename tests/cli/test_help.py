import re
import shlex

import pytest
import typer
from support import cli
from typer.testing import CliRunner

from certkit.cli.app import app
from certkit.cli.check import parser
from certkit.cli.usages import EXAMPLES

ROOT = typer.main.get_command(app)
PATHS = [[name] for name in ROOT.commands if name != "prove"]
PATHS += [["prove", name] for name in ROOT.commands["prove"].commands]


def command_at(path):
    return ROOT.commands[path[0]].commands[path[1]] if path[1:] else ROOT.commands[path[0]]


@pytest.mark.parametrize("path", PATHS, ids=" ".join)
def test_help_is_plain_and_its_examples_parse(path):
    shown = CliRunner().invoke(app, [*path, "--help"]).output
    assert not re.search(r"[{<][\w[]|\.{3}[]}]?\.{3}", shown), shown
    for example in EXAMPLES[path[-1]]:
        assert f"certkit {example}\n" in shown
        words = shlex.split(example)
        assert words[: len(path)] == path
        if path == ["check"]:
            parser().parse_args(words[1:])
        command_at(path).make_context(path[-1], words[len(path) :])


@pytest.mark.parametrize("path", [[], ["prove"]])
def test_no_summary_is_cut_short(path, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    assert "...\n" not in cli(*path, "--help").stdout.partition("Commands:")[2]
