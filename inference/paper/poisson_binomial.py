"""The sum of independent Bernoulli variables, by divide and conquer in O(n log² n).

A sum's distribution is the convolution of its halves'. Going back down the same tree gives the
messages of any factor that depends on the sum alone.
"""

import numpy as np

from ...runtime import lanes
from ...runtime.arrays import Floats
from ...runtime.compiled import bare_kernel, kernel
from ...runtime.lanes import LANES

# Sums less likely than this are cut from a distribution's upper end.
NEGLIGIBLE = 1e-18
# Shorter distributions are convolved directly, which is quicker, and exact in the tails.
FFT_FROM = 128


def sum_tree(probabilities: Floats) -> list[Floats]:
    """Levels of sums by nodes, from the variables themselves up to the whole sum.

    A node is paired with the one half a level away, so that loops over nodes vectorise.
    """
    leaves = np.zeros(1 << (len(probabilities) - 1).bit_length())
    leaves[: len(probabilities)] = probabilities
    levels = [np.array([1 - leaves, leaves])]
    while levels[-1].shape[1] > 1:
        parents = _convolve_pairs(levels[-1])
        # One more row than is needed for the sum, for a message that sets a variable to 1.
        levels.append(parents[: _likely_sums(parents) + 1])
    return levels


def messages_to_leaves(levels: list[Floats], weights: Floats) -> Floats:
    """Two rows by leaves: the expected `weights[sum]` with that variable fixed at 0, and at 1."""
    above = weights[:, None].copy()
    for level in reversed(levels[:-1]):
        above = _correlate_pairs(above, level)
    return above


def _convolve_pairs(level: Floats) -> Floats:
    if len(level) < FFT_FROM:
        return _convolve_directly(level)
    left, right = np.split(np.fft.rfft(level, 2 * len(level), axis=0), 2, axis=1)
    return np.maximum(np.fft.irfft(left * right, axis=0)[:-1], 0, order="C")


def _correlate_pairs(above: Floats, level: Floats) -> Floats:
    width, nodes = level.shape
    if width < FFT_FROM:
        return _correlate_directly(above, level)
    siblings = np.fft.rfft(np.roll(level, nodes // 2, axis=1), 2 * width, axis=0)
    parents = np.tile(np.fft.rfft(above, 2 * width, axis=0), 2)
    return np.maximum(np.fft.irfft(parents * siblings.conj(), axis=0)[:width], 0, order="C")


@bare_kernel
def _likely_sums(level: Floats) -> int:
    for total in range(len(level) - 1, 0, -1):
        for node in range(level.shape[1]):
            if level[total, node] > NEGLIGIBLE:
                return total + 1
    return 1


@kernel
def _convolve_directly(level: Floats) -> Floats:
    (width, nodes), half = level.shape, level.shape[1] // 2
    parents = np.empty((2 * width - 1, half))
    for total in range(len(parents)):
        for node in range(0, half, LANES):
            found, count = lanes.full(0), half - node
            for left in range(max(total - width + 1, 0), min(total + 1, width)):
                a, b = left * nodes + node, (total - left) * nodes + half + node
                found += lanes.load_before(level, a, a + count) * lanes.load_before(
                    level, b, b + count
                )
            lanes.store_before(parents, total * half + node, (total + 1) * half, found)
    return parents


@kernel
def _correlate_directly(above: Floats, level: Floats) -> Floats:
    (width, nodes), half = level.shape, level.shape[1] // 2
    below = np.empty(level.shape)
    for own in range(width):
        for node in range(0, half, LANES):
            to_left, to_right, count = lanes.full(0), lanes.full(0), half - node
            for sibling in range(min(width, len(above) - own)):
                up, at = (own + sibling) * half + node, sibling * nodes + node
                parents = lanes.load_before(above, up, up + count)
                to_left += parents * lanes.load_before(level, at + half, at + half + count)
                to_right += parents * lanes.load_before(level, at, at + count)
            at = own * nodes + node
            lanes.store_before(below, at, at + count, to_left)
            lanes.store_before(below, at + half, at + half + count, to_right)
    return below
