"""The documentation's examples run, and its generated parts are current."""

import os
import re
import shlex
import shutil
import subprocess
import sys
import warnings
from pathlib import Path

import pytest
from manual import LESSONS, PAGES, README, examples_of, in_shell, whole_output
from support import ROOT, cli

import certkit

GUIDES = [page for page in PAGES if page not in LESSONS and examples_of(page)]


@pytest.fixture
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    return tmp_path


def typed(command):
    words = shlex.split(command, comments=True)
    if words[0] == "certkit" and not {"|", ">", "&&"} & set(words) and "*" not in command:
        return cli(*words[1:])
    return in_shell(command)


def as_pattern(shown):
    return ".*".join(r"\s+".join(map(re.escape, part.split())) for part in shown.split("..."))


def without_routed_length(output):
    """That figure comes from Qiskit's router, and differs between its versions."""
    return re.sub(r"(two to a brick, take) [0-9]+", r"\1", output)


@pytest.mark.parametrize("page", LESSONS, ids=lambda page: page.name)
def test_a_lesson_shows_its_whole_output(page, empty_folder, capsys, caplog):
    """The README and the tutorials start with no files, and print exactly what they show."""
    with warnings.catch_warnings(record=True) as raised:
        for example in examples_of(page):
            if example.is_python:
                caplog.clear()
                exec(example.source, {"__name__": "example"})
                assert "".join(capsys.readouterr()) == example.shown
                assert [each for each in caplog.records if each.levelname == "WARNING"] == []
                continue
            done = typed(example.source)
            assert done.returncode == example.exit_code, (example.source, done.stderr)
            found, shown = map(without_routed_length, (whole_output(done), example.shown))
            assert found == shown, example.source
    assert [str(each.message) for each in raised] == []


def test_the_README_shows_no_warning():
    """With the test above, this means that its commands print none."""
    for example in examples_of(README):
        assert not re.search(r"(?i)warning|^certkit: ", example.shown, re.MULTILINE), example.source


def test_only_progress_is_left_out_of_the_whole_output():
    progress, warning = "certkit: searching: 3 of 9\n  at 54\n", "certkit: warning: a\n  b\n"
    done = subprocess.CompletedProcess([], 0, "result\n", progress + warning + progress + "other\n")
    assert whole_output(done) == "result\n" + warning + "other\n"


@pytest.mark.parametrize("page", GUIDES, ids=lambda page: page.name)
def test_examples_run(page, empty_folder):
    """Each `$` line must print what follows it, where `...` stands for anything."""
    for folder in ("examples", "proofs"):
        shutil.copytree(ROOT / folder, empty_folder / folder)
    for example in examples_of(page):
        if example.is_python:
            exec(example.source, {"__name__": "example"})
            continue
        done = typed(example.source)
        assert done.returncode == example.exit_code, (example.source, done.stderr)
        printed = done.stdout + done.stderr
        assert re.search(as_pattern(example.shown), printed, re.DOTALL), (example.source, printed)


def test_the_modules_that_the_development_page_names_exist():
    names = re.findall(r"`(\w+/[\w/]+\.py)`", (ROOT / "docs/development.md").read_text())
    exists = ((ROOT / "certkit" / name).exists() or (ROOT / name).exists() for name in names)
    assert [name for name, found in zip(names, exists) if not found and "NAME" not in name] == []


def test_links_resolve():
    def anchors(page):
        headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
        return {re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings}

    for page in PAGES:
        prose = re.sub(r"```.*?```|`[^`]*`", "", page.read_text(), flags=re.DOTALL)
        for file, anchor in re.findall(r"\]\(([^)#:]*)#?([^):]*)\)", prose):
            target = page.parent / file if file else page
            assert target.exists() and (not anchor or anchor in anchors(target)), (
                page,
                file,
                anchor,
            )
    assert all(f"(docs/{page.name})" in README.read_text() for page in PAGES[1:-1])


def test_each_hypothesis_names_tests_that_exist():
    section = (ROOT / "docs/trust.md").read_text().split("## The hypotheses")[1].split("\n## ")[0]
    rows = [line for line in section.splitlines() if line.startswith("| ")][2:]
    assert len(rows) > 10
    for row in rows:
        for part in row.split("|")[3].split(";"):
            file, *names = re.findall("`(.*?)`", part)
            source = (ROOT / "tests" / file).read_text()
            assert names and all(f"def {name}(" in source for name in names), part


def test_the_generated_pages_are_current(write):
    def printed(script, *arguments):
        command = [sys.executable, ROOT / "docs" / script, *arguments]
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout

    for script, page in ("cli_reference.py", "cli.md"), ("annotated.py", "brickwork.svg"):
        assert printed(script) == (ROOT / "docs" / page).read_text(), "run make docs"
    for script, page in ("glossary.py", "concepts.md"), ("api_reference.py", "api.md"):
        text = (ROOT / "docs" / page).read_text()
        printed(script, copy := write(page, text[:-10]))
        assert copy.read_text() == text, "run make docs"


def test_the_api_page_names_everything_public():
    text = (ROOT / "docs/api.md").read_text()
    assert [name for name in certkit.__all__ if f"`{name}" not in text] == []
