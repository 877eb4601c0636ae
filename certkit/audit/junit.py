"""Write the results of `check` as JUnit XML, which CI systems display: `junit_xml`."""

from collections import Counter
from collections.abc import Sequence
from xml.etree import ElementTree

from certkit.kernel.errors import printable
from certkit.kernel.store.results import CheckResult, Skipped
from certkit.kernel.wording import shown_path


def junit_xml(results: Sequence[CheckResult], skipped: Sequence[Skipped]) -> bytes:
    """Write a test suite with one case for each result, and for each file that was skipped."""
    totals = {
        "tests": len(results) + len(skipped),
        "failures": sum(not result.verified for result in results),
        "errors": 0,
        "skipped": len(skipped),
    }
    suite = ElementTree.Element("testsuite", {key: str(count) for key, count in totals.items()})
    suite.set("name", "certkit check")
    uses = Counter[str]()

    def add_case(name: str) -> ElementTree.Element:
        # GitLab keeps only one test of each name.
        unique = name
        while uses[unique]:
            uses[name] += 1
            unique = f"{name} ({uses[name]})"
        uses[unique] = 1
        return ElementTree.SubElement(suite, "testcase", classname="certkit", name=unique)

    for result in results:
        case = add_case(f"{shown_path(result.path)} {printable(result.required)}".rstrip())
        text = printable(result.text)
        if result.verified:
            ElementTree.SubElement(case, "system-out").text = text
        else:  # some systems show the message, and others the text
            ElementTree.SubElement(case, "failure", message=text).text = text
    for each in skipped:
        ElementTree.SubElement(add_case(shown_path(each.path)), "skipped", message=each.reason)
    ElementTree.indent(suite)
    document: bytes = ElementTree.tostring(suite, "utf-8", xml_declaration=True)
    return document + b"\n"
