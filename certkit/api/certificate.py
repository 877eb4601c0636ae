"""The certificate as users hold it."""

from __future__ import annotations

from certkit.kernel.errors import Rejected
from certkit.kernel.store import certificate as kernel


class Certificate(kernel.Certificate):
    """A certificate that the kernel has verified. Jupyter shows it as a picture."""

    def _repr_svg_(self) -> str:
        from certkit.audit.svg import picture

        return picture(self)


def public(verified: kernel.Certificate) -> Certificate:
    """The same certificate with its picture, without checking it a second time."""
    result = Certificate.__new__(Certificate)
    vars(result).update(vars(verified))
    return result


def load(path: kernel.PathLike) -> Certificate:
    """Read a certificate and verify it. Raises Rejected if it does not verify."""
    try:
        return Certificate(kernel.read_bytes(path))
    except Rejected as error:
        raise Rejected(f"{path}: {error}") from None
