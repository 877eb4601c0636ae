import json
import shutil
import subprocess
from xml.etree import ElementTree

import pytest
from matplotlib.image import imread
from support import PROOFS, certificate_for, cli, random_table

import certkit
from certkit.audit.explain import explain
from certkit.audit.pictures import brickwork, sheets
from certkit.audit.pictures.drawing import ORANGE, Box, Discs, Label

NOGO, BELL = PROOFS / "nogo-ccz-2.cert.json", PROOFS / "patterns/bell.cert.json"
GROVER = PROOFS / "patterns/grover3.cert.json"


def test_the_angles_can_be_read_back_from_the_picture():
    given = random_table(20, 1000, 0)
    picture = certificate_for(given)._repr_svg_()
    texts = [t for t in ElementTree.fromstring(picture).iter() if t.tag.endswith("text")]
    labels = [t for t in texts if t.text.startswith("row ")][2:]  # after the overview's
    assert [t.text for t in labels] == [f"row {row}" for row in range(20)] * 18
    places = {t.get("y"): divmod(index, 20) for index, t in enumerate(labels)}
    found = [[0] * 999 for _ in range(20)]
    for text in (t for t in texts if t.get("y") in places and t.text.isdigit()):
        band, row = places[text.get("y")]
        for x, digit in zip(text.get("x").split(), text.text, strict=True):
            column = (int(x) - brickwork.LEFT) // brickwork.PITCH
            found[row][band * sheets.BAND_COLUMNS + column] = int(digit)
    assert found == given["angles"] and len(picture) < 1_500_000


def test_an_overview_shows_a_lone_rotation_where_it_is():
    given = random_table(4, 2001, 0) | {"angles": [[0] * 2000 for _ in range(4)]}
    given["angles"][3][1500] = 1
    drawing = sheets.figure(certificate_for(given))
    boxes = [shape for shape in drawing.shapes if isinstance(shape, Box)]
    (lone,) = (box for box in boxes if box.colour != boxes[0].colour)
    assert lone.y == max(box.y for box in boxes) and drawing.height < 100
    assert (lone.x - boxes[0].x) / boxes[0].width == pytest.approx(0.75, abs=0.01)


def test_a_figure_is_bare_in_every_format(tmp_path):
    certificate = certkit.load(GROVER)
    shapes = sheets.figure(certificate).shapes
    assert max(len(s.words) for s in shapes if isinstance(s, Label) and s.words[0].isalpha()) <= 5
    (rotations,) = (s.centres for s in shapes if isinstance(s, Discs) and s.colour == ORANGE)
    assert len(rotations) == sum(k % 2 for row in certificate.pattern.angles for k in row)
    tikz, pdf, png = (certkit.export(GROVER, tmp_path / f"a.{s}")[0] for s in ("tex", "pdf", "png"))
    assert tikz.read_text().count(f"\\fill[ck{ORANGE[1:]}]") == len(rotations)
    assert pdf.read_bytes() == certkit.export(GROVER, tmp_path / "b.pdf")[0].read_bytes()
    assert pdf.read_bytes().startswith(b"%PDF") and b"/Type3" not in pdf.read_bytes()
    pixels = imread(png)
    for x, y in rotations:
        colour = bytes(round(255 * part) for part in pixels[3 * y, 3 * x - 15, :3])
        assert colour.hex() == ORANGE[1:]


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
def test_latex_takes_the_figures(write):
    paper = write("paper.tex", "")
    names = [certkit.export(p, paper.parent / f"{p.name[:4]}.tex")[0].name for p in (GROVER, NOGO)]
    body = "".join(f"\\input{{{name}}}" for name in names)
    paper.write_text(
        f"\\documentclass{{article}}\\usepackage{{tikz}}\\begin{{document}}{body}\\end{{document}}"
    )
    done = subprocess.run(["pdflatex", "-halt-on-error", paper.name], cwd=paper.parent, input=b"")
    assert done.returncode == 0


def test_a_claim_with_nothing_to_draw_has_no_figure(tmp_path):
    with pytest.raises(certkit.InputError, match="no figure"):
        certkit.export(PROOFS / "closure.cert.json", tmp_path / "a.tex")


def test_a_no_go_is_drawn_with_its_core():
    certificate = certkit.load(NOGO)
    assert (
        "Without x0+x2" in certificate._repr_svg_()
        and "outside" in explain(certificate).not_claimed
    )
    assert "Without x0+x2" in cli("show", NOGO).stdout


def test_show_gives_the_resource_table():
    table = json.loads(cli("show", BELL, "--json").stdout)["resources"]
    assert (table["full amplitudes"], table["measurements and resets"], table["column cycles"]) == (
        "2^10",
        "8",
        "4",
    )
