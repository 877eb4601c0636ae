"""The failures that certkit reports, each with its exit code.

All derive from `CertkitError`. A check fails by calling `require`, which raises `Rejected`.
"""


class CertkitError(Exception):
    """A failure with a message meant for the user, and the command's `exit_code`.

    >>> certkit.Rejected.exit_code, certkit.InputError.exit_code, certkit.Unresolved.exit_code
    (1, 2, 3)
    """

    exit_code = 2


class Rejected(CertkitError):
    """Evidence that does not check.

    >>> certkit.load(b"{}")
    Traceback (most recent call last):
    certkit.kernel.errors.Rejected: ...
    """

    exit_code = 1


class InputError(CertkitError):
    """Bad usage or bad input.

    >>> certkit.prove_l2("ccz")
    Traceback (most recent call last):
    certkit.kernel.errors.InputError: ...
    """

    exit_code = 2


class Unresolved(CertkitError):
    """A question that is out of scope, or whose budget ran out.

    >>> certkit.prove_floor("ccz", cap=1)
    Traceback (most recent call last):
    certkit.kernel.errors.Unresolved: ...
    """

    exit_code = 3


def require(condition: object, reason: str) -> None:
    """Raise `Rejected` with this reason unless the condition holds."""
    if not condition:
        raise Rejected(reason)


def printable(text: str) -> str:
    """Escape control characters, so that a user's text cannot steer a terminal or add a line."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)
