"""Check results as JUnit XML, which CI systems display."""

from collections.abc import Sequence
from xml.etree import ElementTree

from certkit.kernel.errors import printable
from certkit.kernel.store.results import CheckResult
from certkit.kernel.wording import shown_path


def junit_xml(results: Sequence[CheckResult]) -> bytes:
    totals = {"tests": str(len(results)), "failures": str(sum(not r.verified for r in results))}
    suite = ElementTree.Element("testsuite", totals, name="certkit check", errors="0")
    for result in results:
        case = ElementTree.SubElement(
            suite, "testcase", classname="certkit", name=shown_path(result.path)
        )
        if result.verified:
            ElementTree.SubElement(case, "system-out").text = printable(result.text)
        else:
            ElementTree.SubElement(case, "failure", message=printable(result.text))
    ElementTree.indent(suite)
    document: bytes = ElementTree.tostring(suite, "utf-8", xml_declaration=True)
    return document + b"\n"
