"""The kernel as a command-line checker. `check.pyz` runs its entry point, `main`."""

import argparse
import os
import sys
from collections.abc import Sequence

from .errors import InputError, printable
from .store.files import check_file, gather
from .store.requirements import Requirement
from .store.results import CheckResult, exit_code


def _in_ascii(line: object) -> str:
    return str(line).encode("ascii", "backslashreplace").decode()


def _check(paths: Sequence[str], required: Sequence[str]) -> int:
    """Print a verdict for each file and each unmet requirement, and return the exit code."""
    requirements = list(map(Requirement, required))
    results: list[CheckResult] = []

    def report(new: Sequence[CheckResult]) -> None:
        results.extend(new)
        for result in new:
            print(_in_ascii(result), flush=True)

    # This program comes in a bundle, so a folder with any of a bundle's fixed files must be one.
    found, failures = gather(paths, markers=1)
    for skipped in found.skipped:
        print(_in_ascii(skipped), file=sys.stderr)
    report(failures)
    for path in found.paths:
        report(check_file(path))
    for requirement in requirements:
        report(requirement.failures(results))
    return exit_code(results)


def main() -> int:
    """Check the paths on the command line, and return the exit code. Only a verdict gives 1."""
    parser = argparse.ArgumentParser(description="Check certkit certificates and bundles.")
    parser.add_argument("paths", nargs="+", metavar="PATH")
    parser.add_argument("--require", action="append", default=[], metavar="CLAIM")
    arguments = parser.parse_args()
    try:
        return _check(arguments.paths, arguments.require)
    except InputError as error:
        parser.error(_in_ascii(printable(str(error))))
    except KeyboardInterrupt:
        return 130
    except Exception as error:
        # If standard output was the trouble, Python would fail on it again as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
        parser.exit(2, _in_ascii(printable(f"no verdict: {type(error).__name__}: {error}")) + "\n")


if __name__ == "__main__":
    sys.exit(main())
