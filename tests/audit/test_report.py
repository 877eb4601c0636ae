"""What the report says. test_browser.py has how it looks."""

import re
import zipfile
from html.parser import HTMLParser
from urllib.parse import unquote
from xml.etree import ElementTree

import pytest
from qiskit import QuantumCircuit, QuantumRegister
from support import PROOFS, cli

import certkit
from certkit.audit.glossary import GLOSSARY
from certkit.audit.report.page import report

MARKUP = "<img src=x onerror=alert(1)>&]]>\x07"


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.links, self.anchors, self.text = set(), [], set(), ""
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("href", "src")]
        self.anchors |= {value for name, value in attributes if name == "id"}

    def handle_data(self, data):
        self.text += data


def rows(html):
    found = re.findall(r'<tr class="(\w+)">(.*?)</tr>', html)
    return [(style, " ".join(Page(row).text.split())) for style, row in found]


def page_of(certificate):
    return report({"a.cert.json": certificate}, "1", bundled=False)


def section(html, name):
    return next(part for part in html.split("<section") if f"<code>{name}.cert.json<" in part)


def test_the_results_come_first_and_the_strongest_leads(whole_report):
    listed = rows(whole_report)
    assert len(listed) == len(list(PROOFS.rglob("*.cert.json"))) == len(set(listed))
    assert listed[0][1] == (
        "nogo-ccz-2-all.cert.json CCZ does not fit in 2 cells (17 columns). "
        "Among: all patterns on three rows, with any real angles "
        "For: any input state, with each qubit on its own row, starting at column 5 or 7 proved"
    )
    assert "CCZ takes exactly 3 whole cells, from the better start." in listed[1][1]
    assert "Found: a pattern of this length, starting at column 5" in listed[1][1]
    assert whole_report.index("Lee, Kim and Chung") < whole_report.index("<table")


def test_a_refuted_claim_does_not_look_proved(whole_report):
    (refuted,) = (row for row in rows(whole_report) if row[0] == "refuted")
    assert refuted == rows(whole_report)[-1] and "proved" not in refuted[1]
    part = section(whole_report, "nogo-ccz-3")
    assert 'class="refuted"' in part and '"verdict">refuted' in part and ">proved<" not in part


def test_a_bound_names_its_family_and_an_open_one_is_not_called_shortest(whole_report):
    for _, row in rows(whole_report):
        if re.search("not fit|no pattern|takes exactly|needs at least|shorter", row):
            assert re.search("all patterns|all products|phase-gadget family|rotation family", row)
        if "grover3" in row and "soundness" not in row:
            assert (
                "fits in 3 rows and 54 columns. In its rotation family, it needs at least 53" in row
            )
            assert "shorter" not in row


def test_a_result_leads_with_its_file_and_its_section_has_the_kernels_sentence(whole_report):
    listed = dict(row.split(" ", 1) for _, row in rows(whole_report))
    assert not re.search(r"(?<![.\d])[0-9a-f]{8}", " ".join(listed.values()))
    assert listed["l2-iswap.cert.json"].startswith("iSWAP needs at least 2 rungs.")
    for path in PROOFS.rglob("*.cert.json"):
        name = path.name
        assert name in listed
        if not name.startswith("l2-"):  # two of those take seconds to load
            part = section(whole_report, name.removesuffix(".cert.json"))
            assert certkit.load(path).statement in Page(part).text


def test_a_label_does_not_pass_for_a_built_in_gate():
    ((_, row),) = rows(page_of(certkit.compile(QuantumCircuit(1, name="CCZ"))))
    assert row.startswith("a.cert.json The circuit labelled “CCZ” fits in")


def test_an_inexact_pattern_says_so():
    circuit = QuantumCircuit(1)
    circuit.rx(0.3, 0)
    ((_, row),) = rows(page_of(certkit.compile(circuit, epsilon=0.01, alphabet=1024)))
    assert "Accuracy: within 0.01" in row and "multiples of 2pi/1024" in row


def test_a_bound_that_a_pattern_refutes_says_that_the_gate_fits():
    ((style, row),) = rows(page_of(certkit.prove_nogo(1, target="cnot", family="all")))
    assert style == "refuted" and "does fit in 1 cell (9 columns)" in row


def test_the_no_gos_say_why(whole_report):
    gadget, free = (section(whole_report, name) for name in ("nogo-ccz-2", "nogo-ccz-2-all"))
    assert "1,296 schedules, 13 end" in Page(gadget).text and "1,944" in gadget
    (ledger,) = re.findall(r'href="#(c\d+)">proved here', gadget)
    assert f'id="{ledger}"' in section(whole_report, "ledger-3")
    assert gadget.split("<details")[0].count('stroke="#c62828"') >= 13  # a cross for each miss
    assert free.count(">?</text>") == 4 + 2 and "[ZI ZI IZ]" in free and "undone" in free


def test_every_link_leads_somewhere(whole_report):
    page = Page(whole_report)
    assert {link[1:] for link in page.links} <= page.anchors
    assert len([each for each in page.anchors if each.startswith("term-")]) == len(GLOSSARY)


def test_a_compiled_claim_shows_and_links_its_circuit(tmp_path):
    path = tmp_path / "a #1?.cert.json"
    path.write_bytes((PROOFS / "patterns/bell.cert.json").read_bytes())
    with zipfile.ZipFile(certkit.export(path, tmp_path / "a.zip")[0]) as bundle:
        page = Page(bundle.read("report.html").decode())
        (link,) = (each for each in page.links if not each.startswith("#"))
        assert b"cx q[0]" in bundle.read(unquote(link).removeprefix("./"))
    assert "The circuit" in page.text and "h 0; cx 0,1" in page.text


@pytest.mark.parametrize("name", ["format1", "format2", "format2-alphabets", "format2-soundness"])
def test_every_released_certificate_has_a_place(name):
    with zipfile.ZipFile(PROOFS.parent / f"tests/released/{name}.zip") as bundle:
        names = [each for each in bundle.namelist() if each.endswith(".cert.json")]
        certificates = {each: certkit.load(bundle.read(each)) for each in names}
    listed = rows(report(certificates, "1", bundled=False))
    assert len(listed) == len(names) and not any("None" in row for _, row in listed)


def test_markup_in_names_stays_text(tmp_path):
    circuit = QuantumCircuit(QuantumRegister(2, "<script>r</script>"), name=MARKUP)
    circuit.cx(0, 1)
    certificate, path = certkit.compile(circuit), tmp_path / "<i>.cert.json"
    certificate.save(path)
    page = Page(certkit.export(path, tmp_path / "a.html")[0].read_text())
    drawn = ElementTree.parse(certkit.export(path, tmp_path / "a.svg")[0]).getroot()
    assert not page.tags & {"script", "img", "i"} and all(
        link.startswith("#") for link in page.links
    )
    for text in (page.text, "".join(drawn.itertext())):
        assert "%3Cimg%20src" in text and "%3Cscript%3Er" in text
    assert "<i>.cert.json" in page.text and "\x07" not in cli("show", path).stdout
    assert "onerror" not in certkit.to_qasm3(certificate)
