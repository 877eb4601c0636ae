"""The map of a run's failed tests: its picture, its place in a notebook, and `run --map`."""

import json
import re
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from support import PROOFS, cli

import certkit
from certkit.audit.pictures.brickwork import LEFT, PITCH, ROW
from certkit.audit.pictures.failures import SHADES, failure_map
from certkit.audit.pictures.formats import as_svg

GROVER = PROOFS / "patterns/grover2.cert.json"


def lit(svg):
    """The centres of the shaded marks, apart from the legend's, which are the lowest."""
    centres = [
        (float(x), float(y))
        for path in ElementTree.fromstring(svg).findall("{*}path")
        if path.get("stroke") in SHADES
        for x, y in re.findall(r"M(\S+) (\S+?)h0", path.get("d"))
    ]
    return [(x, y) for x, y in centres if y < max(y for _, y in centres)]


def lit_vertices(svg):
    top = float(re.search(r'y="([\d.]+)"[^>]*>row 0<', svg)[1])
    return [(round((x - LEFT) / PITCH), round((y - top) / ROW)) for x, y in lit(svg)]


@pytest.mark.parametrize("drop_output", [False, True])
def test_a_flipped_vertex_lights_exactly_that_vertex(drop_output):
    for column, row in np.ndindex(6 - drop_output, 2):
        server = f"flip:{column},{row}"
        result = certkit.run(
            GROVER, shots=0, verify=True, server=server, drop_output=drop_output, seed=1
        )
        assert lit_vertices(result.failure_map()) == [(column, row)]
        assert result.failure_map() in result._repr_html_()


def test_a_notebook_shows_no_map_if_no_test_failed():
    result = certkit.run(GROVER, soundness=1e-3)
    assert "<svg" not in result._repr_html_() and lit(result.failure_map()) == []
    with pytest.raises(certkit.InputError, match="verified"):
        certkit.run(GROVER, shots=1).failure_map()


def test_rounds_that_run_as_circuits_have_no_map(tmp_path):
    files = certkit.write_rounds(GROVER, tmp_path / "r", tmp_path / "key", shots=1, seed=1)
    result = certkit.decode(tmp_path / "key", ["0" * 12] * len(files))
    assert "There is no map" in result._repr_html_() and "<svg" not in result._repr_html_()
    with pytest.raises(certkit.InputError, match="there is no map"):
        result.failure_map()


def test_a_copy_of_a_result_keeps_its_map():
    result = certkit.run(GROVER, soundness=1e-3, server="flip:1,0", seed=1)
    assert replace(result, confidence=0.9).failure_map() == result.failure_map()


@pytest.mark.parametrize("shape", [(1, 1), (1, 2000), (6, 333), (2000, 1), (40, 96), (120, 9000)])
def test_a_map_is_a_small_file_and_hides_no_fault(shape):
    checks = np.full(shape, 100)
    failures = np.zeros(shape, int)
    failures[-1, -1] = 1
    assert len(lit(as_svg(failure_map(failures, checks, failed=1, tests=200)))) == 1
    noise = np.random.default_rng(0).integers(0, 100, shape)
    assert len(as_svg(failure_map(noise, checks, failed=200, tests=200))) < 200_000


def test_the_command_writes_the_map_after_an_abort(tmp_path):
    words = "--soundness 1e-3 --server flip:3,1 --seed 1 --map map.svg --json"
    done = cli("run", GROVER, *words.split(), cwd=tmp_path)
    assert done.returncode == 1 and json.loads(done.stdout)["map"] == "map.svg"
    assert lit_vertices((tmp_path / "map.svg").read_text()) == [(3, 1)]


@pytest.mark.parametrize(
    ("words", "reason"),
    [
        ("--map map.svg", "needs --verify"),
        ("--blind --map map.svg", "needs --verify"),
        ("--verify --map map.png", "writes SVG"),
        ("--verify --map .", "is a folder"),
        ("--verify --map out --transcript ./out", "a file each"),
    ],
)
def test_a_bad_map_is_refused_before_any_work(tmp_path, monkeypatch, words, reason):
    monkeypatch.setattr(certkit, "run", lambda *_, **__: pytest.fail("it ran"))
    done = cli("run", GROVER, *words.split(), cwd=tmp_path)
    assert done.returncode == 2 and reason in done.stderr and not list(tmp_path.iterdir())
