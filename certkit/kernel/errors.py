"""The failures that certkit reports, each with its exit code."""


class CertkitError(Exception):
    """A failure with a message meant for the user."""

    exit_code = 2


class Rejected(CertkitError):
    """Evidence that does not check."""

    exit_code = 1


class InputError(CertkitError):
    """Bad usage or bad input."""

    exit_code = 2


class Unresolved(CertkitError):
    """A question that is out of scope, or whose budget ran out."""

    exit_code = 3


def require(condition: object, reason: str) -> None:
    if not condition:
        raise Rejected(reason)


def printable(text: str) -> str:
    """Escape control characters, so that a user's text cannot steer a terminal or add a line."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)
