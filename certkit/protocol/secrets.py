"""`Secrets`, the client's randomness: AES-256 in counter mode, keyed by the system or a seed."""

from __future__ import annotations

import math
import os
from hashlib import blake2b
from typing import Any

import numpy as np
from cryptography.hazmat.primitives.ciphers import Cipher, algorithms, modes

from . import Array
from .states import code_type

_ZEROS = memoryview(bytes(1 << 20))


def key_for(seed: int | None, purpose: str, stream: int) -> bytes:
    """A 32-byte key: from the operating system, or derived from the seed if there is one.

    The key of one purpose and stream tells nothing of another's.
    """
    if seed is None:
        return os.urandom(32)
    return blake2b(f"{seed:x} {purpose} {stream}".encode(), digest_size=32).digest()


class Secrets:
    """A stream of cryptographically random bytes, from which the client draws its pads."""

    def __init__(self, seed: int | None = None, stream: int = 0, purpose: str = "pads") -> None:
        self._origin = seed, purpose, stream
        self._cipher: Any = None  # keyed at the first draw, so that no copy shares a key

    def draw(self, shape: tuple[int, ...]) -> Array:
        """Draw an array of uniformly random bytes."""
        if self._cipher is None:
            key = key_for(*self._origin)
            self._cipher = Cipher(algorithms.AES(key), modes.CTR(bytes(16))).encryptor()
        count = math.prod(shape)
        stream = np.empty(count + 15, np.uint8)  # the library wants room for one more block
        self._cipher.update_into(
            _ZEROS[:count] if count <= len(_ZEROS) else bytes(count), stream.data
        )
        return stream[:count].reshape(shape)

    def pads(self, shape: tuple[int, ...], alphabet: int) -> tuple[Array, Array]:
        """Draw each vertex's uniform phase theta, and the bit r that hides its outcome."""
        kind = np.dtype(code_type(alphabet)).newbyteorder("<")
        drawn = self.draw((*shape, kind.itemsize))
        return drawn.view(kind)[..., 0] & alphabet - 1, (drawn[..., -1] >= 128).view(np.uint8)

    def bits(self, shape: tuple[int, ...]) -> Array:
        return self.draw(shape) & 1


class NoSecrets(Secrets):
    """A stream of zeros, which stands in for the pads in a run that is not blind."""

    def draw(self, shape: tuple[int, ...]) -> Array:
        return np.zeros(shape, np.uint8)
