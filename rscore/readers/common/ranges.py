"""Ranges of cells, written as in a spreadsheet: B10:M30, or 'Night shift'!A1:C1,A4:C20."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import NamedTuple, Self

from rscore.basics.errors import InputError

END = 10**9  # of a range that is open at the bottom or on the right
_AREA = re.compile(r"([A-Z]{0,4})([1-9]\d{0,7})?:([A-Z]{0,4})([1-9]\d{0,7})?", re.ASCII)


class Area(NamedTuple):
    """A rectangle, ends included. Rows count from 1 and columns from 0."""

    top: int
    bottom: int
    left: int
    right: int

    def __str__(self) -> str:
        right, bottom = "" if self.right == END else letters(self.right), "" if self.bottom == END else self.bottom
        return f"{letters(self.left)}{self.top}:{right}{bottom}"


@dataclass(frozen=True)
class Range:
    """One table: the rows and the columns that its areas cover. `of` is the sheet or file, or empty for any."""

    areas: tuple[Area, ...]
    of: str = ""

    @classmethod
    def parse(cls, text: str) -> Self:
        of, _, cells = text.strip().rpartition("!")
        areas = []
        for part in re.sub(r"[$\s]", "", cells.upper()).split(","):
            if not (match := _AREA.fullmatch(part)) or not any(match.groups()[:2]):
                raise InputError(
                    f"range must name two corners as a spreadsheet does, such as \"B10:M30\", not '{text}'.", "range"
                )
            top, bottom = sorted((int(match[2] or 1), int(match[4] or END)))
            left, right = sorted((_position(match[1] or "A"), _position(match[3]) if match[3] else END))
            areas.append(Area(top, bottom, left, right))
        return cls(tuple(areas), re.sub(r"^'(.*)'$", r"\1", of.strip()))

    @classmethod
    def around(cls, rows: Iterable[tuple[int, int]], columns: Sequence[int]) -> Self:
        """The range of some stretches of rows, and of these columns."""
        runs = [[column for _, column in run] for _, run in groupby(enumerate(columns), lambda c: c[1] - c[0])]
        return cls(tuple(Area(int(top), int(bottom), run[0], run[-1]) for top, bottom in rows for run in runs))

    @property
    def bottom(self) -> int:
        return max(area.bottom for area in self.areas)

    def opened(self) -> Self:
        """The same, down to the last row."""
        return replace(self, areas=tuple(a._replace(bottom=END) if a.bottom == self.bottom else a for a in self.areas))

    def __str__(self) -> str:
        return f"{self.of}!" * bool(self.of) + ",".join(map(str, self.areas))


def by_file(ranges: Sequence[Range], files: Sequence[str]) -> dict[str, tuple[Range, ...]]:
    """The ranges that apply to each of the files, without the file's name."""
    split = [(where.of.partition("!"), where) for where in ranges]
    general = [where for (file, _, _), where in split if file not in files]
    own = {name: [replace(where, of=sheet) for (file, _, sheet), where in split if file == name] for name in files}
    return {
        name: (*mine, *(g for g in general if not any(where.of == g.of for where in mine)))
        for name, mine in own.items()
    }


def for_files(ranges: Mapping[str, Sequence[Range]]) -> tuple[str, ...]:
    """The reverse of `by_file`, as the range option has them."""
    return tuple(str(replace(r, of=f"{name}!{r.of}".rstrip("!"))) for name, own in ranges.items() for r in own)


def for_more(ranges: tuple[Range, ...]) -> list[tuple[Range, ...]]:
    """What to try on a further file: it may be longer than the first, or a plain file, or just like the first."""
    longer = tuple(where.opened() if sum(r.of == where.of for r in ranges) == 1 else where for where in ranges)
    return list(dict.fromkeys([longer, (), ranges]))


def letters(column: int) -> str:
    """A for 0, and AA for 26."""
    return (letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def _position(name: str) -> int:
    return sum((ord(letter) - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(name))) - 1
