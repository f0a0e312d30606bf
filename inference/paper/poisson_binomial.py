"""The sum of independent Bernoulli variables, by divide and conquer in O(n log² n).

A sum's distribution is the convolution of its halves'. Going back down the same tree gives the
messages of any factor that depends on the sum alone.
"""

import numpy as np

from ...runtime.arrays import Floats
from ...runtime.compiled import kernel

# Sums less likely than this are cut from a distribution's upper end.
NEGLIGIBLE = 1e-18
# Shorter distributions are convolved directly, which is quicker, and exact in the tails.
FFT_FROM = 128


def sum_tree(probabilities: Floats) -> list[Floats]:
    """Levels of nodes by sums, from the variables themselves up to the whole sum."""
    levels = [np.column_stack([1 - probabilities, probabilities])]
    while len(levels[-1]) > 1:
        if len(levels[-1]) % 2:
            levels[-1] = np.vstack([levels[-1], np.eye(1, levels[-1].shape[1])])
        parents = _convolve_pairs(levels[-1])
        # One more column than is needed for the sum, for a message that sets a variable to 1.
        width = np.flatnonzero(parents.max(axis=0) > NEGLIGIBLE)[-1] + 2
        levels.append(np.ascontiguousarray(parents[:, :width]))
    return levels


def messages_to_leaves(levels: list[Floats], weights: Floats) -> Floats:
    """Leaves by 2: the expected `weights[sum]` with that variable fixed at 0, and at 1."""
    above = weights[None, :]
    for level in reversed(levels[:-1]):
        padded = np.zeros((len(level) // 2, 2 * level.shape[1] - 1))
        padded[:, : above.shape[1]] = above[: len(padded)]
        above = _correlate_pairs(padded, level)
    return above


def _convolve_pairs(level: Floats) -> Floats:
    width = level.shape[1]
    if width < FFT_FROM:
        return _convolve_directly(level)
    spectra = np.fft.rfft(level, 2 * width)
    return np.maximum(np.fft.irfft(spectra[::2] * spectra[1::2])[:, :-1], 0)


def _correlate_pairs(above: Floats, level: Floats) -> Floats:
    width = level.shape[1]
    if width < FFT_FROM:
        return _correlate_directly(above, level)
    siblings = np.fft.rfft(level[np.arange(len(level)) ^ 1], 2 * width)
    parents = np.repeat(np.fft.rfft(above, 2 * width), 2, axis=0)
    return np.maximum(np.fft.irfft(parents * siblings.conj())[:, :width], 0)


@kernel
def _convolve_directly(level: Floats) -> Floats:
    nodes, width = level.shape
    parents = np.zeros((nodes // 2, 2 * width - 1))
    for parent in range(nodes // 2):
        for left in range(width):
            for right in range(width):
                parents[parent, left + right] += (
                    level[2 * parent, left] * level[2 * parent + 1, right]
                )
    return parents


@kernel
def _correlate_directly(above: Floats, level: Floats) -> Floats:
    nodes, width = level.shape
    below = np.zeros((nodes, width))
    for node in range(nodes):
        for own in range(width):
            for sibling in range(width):
                below[node, own] += above[node // 2, own + sibling] * level[node ^ 1, sibling]
    return below
