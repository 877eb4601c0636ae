"""The manual's pages, and the examples in them."""

import re
import subprocess
from typing import NamedTuple

from support import ROOT

README = ROOT / "README.md"
PAGES = [README, *sorted((ROOT / "docs").glob("*.md")), ROOT / "encodings/README.md"]
LESSONS = [README, *(page for page in PAGES if page.name.startswith("tutorial-"))]

_BLOCK = re.compile(
    r"^```(console|python)\n(.*?)^```\n(?:\n```text\n(.*?)^```)?", re.MULTILINE | re.DOTALL
)
_PROGRESS = re.compile(
    r"^certkit: (?!warning|note|error|unresolved|skipped).*\n(  .*\n)*", re.MULTILINE
)


class Example(NamedTuple):
    """A command or some Python, with the output that the page shows for it."""

    source: str
    shown: str
    is_python: bool = False

    @property
    def exit_code(self):
        return int(match[1]) if (match := re.search(r"# exit (\d)", self.source)) else 0


def examples_of(page):
    """Each `$` line with the lines below it, and each Python block with the text block after it."""
    examples = []
    for language, block, text in _BLOCK.findall(page.read_text()):
        if language == "python":
            examples.append(Example(block, text, is_python=True))
        else:
            parts = re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]
            examples += [Example(*part.split("\n", 1)) for part in parts]
    return examples


def in_shell(command):
    return subprocess.run(command, shell=True, capture_output=True, text=True)


def whole_output(done):
    """Stdout and then stderr, less the progress lines, which depend on how long the work took."""
    return done.stdout + _PROGRESS.sub("", done.stderr)
