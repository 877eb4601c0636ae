"""The kernel as a program. `check.pyz` runs this."""

import argparse
import sys

from .errors import InputError, printable
from .store.files import check_alone
from .store.requirements import Requirement
from .store.results import exit_code


def main() -> int:
    parser = argparse.ArgumentParser(description="Check certkit certificates and bundles.")
    parser.add_argument("paths", nargs="+", metavar="PATH")
    parser.add_argument("--require", action="append", default=[], metavar="CLAIM")
    arguments, results = parser.parse_args(), []
    try:
        requirements = list(map(Requirement, arguments.require))
        for result in check_alone(arguments.paths):
            results.append(result)
            print(str(result).encode("ascii", "backslashreplace").decode(), flush=True)
    except InputError as error:
        parser.error(printable(str(error)))
    except KeyboardInterrupt:
        return 130
    for requirement in requirements:
        for failure in requirement.failures(results):
            results.append(failure)
            print(failure)
    return exit_code(results)


if __name__ == "__main__":
    sys.exit(main())
