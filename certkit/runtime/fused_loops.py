"""The fast simulator's hot loops.

Amplitudes are [block, real or imaginary, basis state, lane], with one round in each lane, so that
the innermost loops run over rounds and vectorise. Blocks run on all cores.
"""

import numba
import numpy as np

from . import Array
from .qubits import AMPLITUDES, BASIS

_COS, _SIN = np.cos(np.pi / 4 * np.arange(8)), np.sin(np.pi / 4 * np.arange(8))
_FRESH = np.array([AMPLITUDES[:, 0].real, AMPLITUDES[:, 1].real, AMPLITUDES[:, 1].imag])


@numba.njit(cache=True, fastmath={"contract"})
def _measure_block(
    block: Array, first: int, rung_rows: int, codes: Array, delta: Array, offset: Array,
    draws: Array, outcomes: Array,
) -> None:  # fmt: skip
    re, im = block[0], block[1]
    size, lanes = re.shape
    for state in range(size if rung_rows else 0):
        pairs, odd = state & state >> 1 & rung_rows, False
        while pairs:
            pairs, odd = pairs & pairs - 1, not odd
        for lane in range(lanes if odd else 0):
            re[state, lane], im[state, lane] = -re[state, lane], -im[state, lane]
    cos, sin, overlap = np.empty(lanes), np.empty(lanes), np.empty(lanes)
    alpha, beta_re, beta_im = np.empty(lanes), np.empty(lanes), np.empty(lanes)
    for row in range(len(codes)):
        bit, biased = 1 << row, False
        for lane in range(lanes):
            k = delta[row, first + lane]
            cos[lane], sin[lane], overlap[lane] = _COS[k], _SIN[k], 0.0
            biased |= codes[row, first + lane] >= BASIS
        for lane in range(lanes if len(offset) else 0):
            angle = np.pi / 4 * delta[row, first + lane] + offset[row, first + lane]
            cos[lane], sin[lane] = np.cos(angle), np.sin(angle)
        # Born's rule gives P(0) = 1/2 + (|alpha|^2 - |beta|^2) overlap for a fresh qubit
        # alpha|0> + beta|1>. The factor is zero on the equator, where the sum is not needed.
        for half in range(size // 2 if biased else 0):
            low = half + (half & -bit)
            for lane in range(lanes):
                ar, ai, br, bi = (
                    re[low, lane],
                    im[low, lane],
                    re[low + bit, lane],
                    im[low + bit, lane],
                )
                overlap[lane] += cos[lane] * (ar * br + ai * bi) + sin[lane] * (ar * bi - ai * br)
        for lane in range(lanes):
            code = codes[row, first + lane]
            zero = 0.5 + (2 * _FRESH[0, code] ** 2 - 1) * overlap[lane]
            one = draws[row, first + lane] >= zero
            outcomes[row, first + lane] = one
            sign = 1.0 - 2.0 * one
            scale = (1 + sign * (2 * zero - 1)) ** -0.5 if biased else 1.0
            cos[lane], sin[lane] = sign * cos[lane], sign * sin[lane]
            alpha[lane] = scale * _FRESH[0, code]
            beta_re[lane], beta_im[lane] = scale * _FRESH[1, code], scale * _FRESH[2, code]
        for half in range(size // 2):
            low = half + (half & -bit)
            re0, im0, re1, im1 = re[low], im[low], re[low + bit], im[low + bit]
            for lane in range(lanes):
                turned_re = cos[lane] * re1[lane] + sin[lane] * im1[lane]
                turned_im = cos[lane] * im1[lane] - sin[lane] * re1[lane]
                minus_re, minus_im = re0[lane] - turned_re, im0[lane] - turned_im
                re0[lane] = alpha[lane] * (re0[lane] + turned_re)
                im0[lane] = alpha[lane] * (im0[lane] + turned_im)
                re1[lane] = beta_re[lane] * minus_re - beta_im[lane] * minus_im
                im1[lane] = beta_re[lane] * minus_im + beta_im[lane] * minus_re


@numba.njit(cache=True, parallel=True)
def measure_column(
    blocks: Array, rung_rows: int, codes: Array, delta: Array, offset: Array, draws: Array,
    outcomes: Array,
) -> None:  # fmt: skip
    """Cross the column's rungs; then for each row prepare its next qubit, entangle and measure."""
    for index in numba.prange(len(blocks)):
        first = np.int64(index) * blocks.shape[3]
        _measure_block(blocks[index], first, rung_rows, codes, delta, offset, draws, outcomes)


@numba.njit(cache=True)
def sample(blocks: Array, draws: Array) -> Array:
    """One basis state for each round, by its probability."""
    lanes, result = blocks.shape[3], np.zeros(len(draws), np.int64)
    for index in range(len(draws)):
        block, lane, left = index // lanes, index % lanes, draws[index]
        for state in range(blocks.shape[2]):
            weight = blocks[block, 0, state, lane] ** 2 + blocks[block, 1, state, lane] ** 2
            if weight > 1e-20:
                result[index], left = state, left - weight
                if left < 0:
                    break
    return result
