"""The documentation's examples run, and its generated parts are current."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from support import PROOFS, ROOT

import certkit

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md")), ROOT / "encodings/README.md"]
BLOCK = re.compile(r"^```(console|python)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def as_pattern(shown):
    return ".*".join(r"\s+".join(map(re.escape, part.split())) for part in shown.split("..."))


@pytest.mark.parametrize(
    "page", [p for p in PAGES if BLOCK.search(p.read_text())], ids=lambda p: p.name
)
def test_examples_run(page, tmp_path):
    """Each `$` line must print what follows it, where `...` stands for anything."""
    for folder in ("examples", "proofs"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    options = {
        "cwd": tmp_path,
        "env": os.environ | {"PATH": path},
        "capture_output": True,
        "text": True,
    }
    for language, block in BLOCK.findall(page.read_text()):
        if language == "python":
            done = subprocess.run([sys.executable, "-c", block], **options)
            assert done.returncode == 0, done.stderr
            continue
        for example in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]:
            command, _, shown = example.partition("\n")
            done = subprocess.run(command, shell=True, **options)
            exit_code = int(match[1]) if (match := re.search(r"# exit (\d)", command)) else 0
            assert done.returncode == exit_code, (command, done.stderr)
            assert re.search(as_pattern(shown), done.stdout + done.stderr, re.DOTALL), (
                command,
                done.stdout,
            )


def test_links_resolve():
    for page in PAGES:
        for link in re.findall(r"\]\(([^)#:]+)[)#]", page.read_text()):
            assert (page.parent / link).exists(), (page, link)


def test_the_generated_pages_are_current():
    command = [sys.executable, ROOT / "docs/cli_reference.py"]
    reference = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert reference == (ROOT / "docs/cli.md").read_text(), "run make docs"
    picture = certkit.load(PROOFS / "patterns/grover3.cert.json")._repr_svg_()
    assert picture == (ROOT / "docs/grover3.svg").read_text(), "run make docs"


def test_the_api_page_names_everything_public():
    text = (ROOT / "docs/api.md").read_text()
    assert [name for name in certkit.__all__ if f"`{name}" not in text] == []
