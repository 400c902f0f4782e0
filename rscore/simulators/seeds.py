"""Whole-number seeds, from 1 to 2³¹ - 1, of which no system gets one twice.

Each try at a replication has a number of its own in that range, and a permutation chosen by a key scatters
them. Saved runs rely on these numbers: they never change.
"""

ATTEMPTS = 10  # at one replication, where failures are skipped

_MASK = 2**31 - 1


def _position(sequence: int, attempt: int, replication: int) -> int:
    """The upper half is for first tries in the first sequence. Later streams share the lower, in ever smaller parts."""
    stream = sequence * ATTEMPTS + attempt
    if not stream:
        return 2**30 + replication if replication < 2**30 else 0
    rank = stream.bit_length()  # the streams of one rank share 2²⁵ numbers
    size = 2**26 >> rank
    return rank * 2**25 + (stream - 2 ** (rank - 1)) * size + replication if replication < size else 0


def _scatter(number: int, key: int) -> int:
    for shift in (0, 33, 11, 22):  # every step can be undone, so no two numbers meet
        number = ((number ^ (key >> shift)) * 0x7FEB352D) & _MASK
        number ^= number >> 15
    return number


def whole_seed(key: int, sequence: int, attempt: int, replication: int) -> int:
    """The seed of a try, for the system with this 64-bit `key`; 0 if its stream has none left."""
    position = _position(sequence, attempt, replication)
    return position and (_scatter(position, key) or _scatter(0, key))
