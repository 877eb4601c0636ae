"""The kernel's source as one file that Python runs: a bundle's check.pyz.

`checker` builds it.
"""

import io
import zipfile
from collections.abc import Iterator
from functools import cache
from importlib import resources
from importlib.resources.abc import Traversable

_MAIN = b"import sys\n\nfrom certkit_kernel.__main__ import main\n\nsys.exit(main())\n"


def plain_member(name: str) -> zipfile.ZipInfo:
    """Describe a zip member with a fixed date and mode, so that equal contents give equal bytes."""
    info = zipfile.ZipInfo(name)  # dated 1980 by default
    info.create_system, info.external_attr = 3, 0o100644 << 16
    return info


def _sources(folder: Traversable, prefix: str) -> Iterator[tuple[str, bytes]]:
    for item in sorted(folder.iterdir(), key=lambda entry: entry.name):
        if item.is_dir():
            yield from _sources(item, f"{prefix}{item.name}/")
        elif item.name.endswith(".py"):
            yield prefix + item.name, item.read_bytes().replace(b"\r\n", b"\n")


@cache
def checker() -> bytes:
    """Zip the kernel's source into a program that Python runs.

    Not compressed, so that its bytes depend on the source alone and can be compared.
    """
    sources = _sources(resources.files("certkit.kernel"), "certkit_kernel/")
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for name, source in [("__main__.py", _MAIN), *sources]:
            archive.writestr(plain_member(name), source)
    return buffer.getvalue()
