"""examples/paper.py, as a user runs it: copied out of the checkout, and from another folder."""

import ast
import re
import shutil
import subprocess
import sys

import pytest
from support import ROOT

import certkit

SCRIPT = ROOT / "examples/paper.py"
WITHOUT_MATPLOTLIB = (
    "import runpy, sys; sys.modules['matplotlib'] = None; del sys.argv[0]; "
    "runpy.run_path(sys.argv[0], run_name='__main__')"
)


def paper(*arguments, cwd, script=SCRIPT, python_options=()):
    command = [sys.executable, *python_options, script, *arguments]
    return subprocess.run(command, cwd=cwd, capture_output=True, text=True)


def first_table(path):
    """Each line's cells, by its first cell."""
    table = next(part for part in path.read_text().split("\n\n") if part.startswith("|"))
    lines = ([cell.strip() for cell in line.split("|")[1:-1]] for line in table.splitlines()[2:])
    return {name: cells for name, *cells in lines}


def share(percentage):
    return float(percentage.removesuffix("%")) / 100


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    home = tmp_path_factory.mktemp("paper")
    shutil.copytree(ROOT / "examples", home / "copied")
    done = paper("new/results", cwd=home, script=home / "copied/paper.py")
    assert (done.returncode, done.stdout) == (0, "wrote 6 tables and 3 figures to new/results\n")
    assert [line[:5] for line in done.stderr.splitlines()] == [f"[{n}/9]" for n in range(1, 10)]
    return home / "new/results"


@pytest.mark.sweep
def test_no_geometry_is_longer_than_the_papers(written):
    geometries = first_table(written / "geometries.md")
    assert geometries["Grover-3"][:3] == ["3x725", "3x781", "3x98"]
    for _, _, theirs, ours, _ in geometries.values():
        assert int(ours[2:]) <= int(theirs[2:])


@pytest.mark.sweep
def test_the_reconstructed_lowering_gives_the_papers_lengths(written):
    ours, *_, reconstructed, theirs = first_table(written / "lowering.md").values()
    assert ours == ["13", "73", "781"] and reconstructed == theirs == ["13", "125", "725"]


@pytest.mark.sweep
def test_the_floors_and_frames_are_the_papers(written):
    floors, frames = first_table(written / "floors.md"), first_table(written / "witnesses.md")
    assert len(floors) == 6 and len(frames) == 4
    assert all(cells[0] == cells[-1] for cells in (*floors.values(), *frames.values()))


@pytest.mark.sweep
def test_the_samples_agree_with_the_paper(written):
    for _, ours, ideal in first_table(written / "histogram.md").values():
        assert float(ours) == pytest.approx(float(ideal), abs=0.012)
    honest, *attacks = first_table(written / "traps.md").values()
    assert honest[1:3] == ["0.0%", "0.0%"] and len(attacks) == 8
    for theirs, reference, colouring, _ in attacks:
        assert share(reference) == pytest.approx(share(theirs), abs=0.02)
        assert share(colouring) > share(reference)


@pytest.mark.sweep
def test_a_second_run_replaces_its_own_files_with_the_same_bytes(written):
    before = {path: path.read_bytes() for path in written.iterdir()}
    assert sum(data.startswith(b"\x89PNG") for data in before.values()) == 3
    assert paper(".", cwd=written).returncode == 0
    assert {path: path.read_bytes() for path in written.iterdir()} == before


@pytest.mark.sweep
def test_without_matplotlib_it_writes_the_tables_and_force_replaces_a_file(tmp_path):
    (tmp_path / "floors.md").write_text("my notes")
    done = paper(".", "--force", cwd=tmp_path, python_options=("-c", WITHOUT_MATPLOTLIB))
    assert done.returncode == 0 and "pip install matplotlib" in done.stdout
    assert [path.suffix for path in tmp_path.iterdir()] == [".md"] * 6
    assert "floor battery" in (tmp_path / "floors.md").read_text()


@pytest.mark.parametrize("folder", [".", "traps.png"])
def test_a_users_file_is_kept_and_nothing_is_written(tmp_path, folder):
    (mine := tmp_path / "traps.png").write_text("mine")
    done = paper(folder, cwd=tmp_path)
    assert done.returncode == 2 and done.stderr.startswith("error: traps.png: ")
    assert list(tmp_path.iterdir()) == [mine] and mine.read_text() == "mine"


def test_without_its_circuits_it_says_how_to_get_them(tmp_path):
    done = paper("out", cwd=tmp_path, script=shutil.copy(SCRIPT, tmp_path))
    assert done.returncode == 2 and "certkit examples" in done.stderr


def test_it_uses_only_the_public_api():
    nodes = list(ast.walk(ast.parse(SCRIPT.read_text())))
    used = {
        node.attr
        for node in nodes
        if isinstance(node, ast.Attribute) and getattr(node.value, "id", None) == "certkit"
    }
    assert used and used <= set(certkit.__all__)
    assert not re.search(r"from certkit|import certkit\.", SCRIPT.read_text())
