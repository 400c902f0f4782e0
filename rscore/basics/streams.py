"""Random numbers addressed by seed, system and replication, so that any block can be drawn in any order.

The generator is SplitMix64 (Steele, Lea and Flood 2014), whose n-th output is a function of n. That lets
one NumPy call serve many systems, and keeps the numbers the same under every NumPy release.
"""

import hashlib
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rscore.basics.arrays import Floats, Ints

Keys = NDArray[np.uint64]

_GAMMA = np.uint64(0x9E3779B97F4A7C15)


def key(*parts: object) -> int:
    """A 64-bit key for any combination of names and numbers."""
    digest = hashlib.blake2b("\0".join(map(str, parts)).encode(errors="surrogatepass"), digest_size=8)
    return int.from_bytes(digest.digest(), "little")


def name_keys(names: Iterable[str]) -> Keys:
    return np.array([key(name) for name in names], dtype=np.uint64)


def _mix(state: NDArray[np.integer]) -> Keys:
    bits: Any = state ^ (state >> 30)
    bits *= 0xBF58476D1CE4E5B9
    bits ^= bits >> 27
    bits *= 0x94D049BB133111EB
    bits ^= bits >> 31
    return bits


def output(keys: Keys, positions: Ints) -> Keys:
    """Output number `positions` of the streams `keys`, broadcast together."""
    return _mix(keys + (positions + 1).astype(np.uint64) * _GAMMA)


def branch(keys: Keys, *parts: object) -> Keys:
    """Streams unrelated to `keys`, one set for each value of `parts`."""
    return _mix(keys ^ np.uint64(key(*parts)))


def uniform(keys: Keys, positions: Ints) -> Floats:
    """Uniform numbers strictly between 0 and 1."""
    return ((output(keys, positions) >> 12).view(np.int64) + 0.5) * 2.0**-52
