"""A printed report, with lines such as "Mean wait: 3.2 minutes". A label that comes again starts a row."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace

from rscore.readers.common import words
from rscore.readers.common.numbers import Kind
from rscore.readers.common.table import Table, from_records
from rscore.readers.opening.text import decode

_SAMPLE_LINES, _LONGEST_PART, _LONGEST_TEXT = 200, 300, 40
_SECTION = "section"
_RULE = " \t-=*#_~>|+"
_SIGN = re.compile(r"\s*(?:\.{3,}\s*[:=]?|=|(?<!\d):|:(?!\d\d))\s*")  # but not the colon of 18:30
_NUMBER = r"[$€£]?[-+]?(?:\d(?:[\d.,]*\d)?|\.\d+)(?:[eE][-+]?\d+)?(?: ?%)?"
_WITH_UNIT = re.compile(rf"({_NUMBER})(?:\D*| +\(.*\)| *(?:±|\+/?-) *{_NUMBER}\D*)")
_VALUE_AND_LABEL = re.compile(
    rf"({_NUMBER})(?:\D*?[,;|\t])?\s*([^\W\d].*)|([^,;|]+?)\s*[,;|\t]\s*([^\W\d].*)|(?P<word>\S+) (\S+)"
)
_NUMBERED = re.compile(r"(?P<before>(?:\D* )?)(?P<word>[^\W\d_]+)[ #_-]*(?P<number>\d+)(?P<after>\D.*|)")


@dataclass(frozen=True)
class _Statement:
    """A label with its value. A title has no value."""

    label: str
    value: str
    line: int


def recognises(table: Table) -> bool:
    if not len(table) or not table.separator or table.names or table.origin.pointed:
        return False
    if not re.search(rb"[:=]|\.\.\.", table.files[0].content[:20_000]) or _has_header(table):
        return False
    lines = [line for line in decode(table.files[0]).split("\n", _SAMPLE_LINES)[:_SAMPLE_LINES] if line.strip()]
    stated = [
        [s for s in _pairs(line, 0) if re.fullmatch(_NUMBER, s.value)] for line in lines if re.search(r"\d", line)
    ]
    results = any(not words.says_counter(each.label) for own in stated for each in own)
    return results and sum(map(bool, stated)) > len(stated) / 3 and not _has_rows_of_numbers(lines)


def _has_header(table: Table) -> bool:
    """A table's rows may hold names such as servers=2, but its header states nothing."""
    top = table.rows(slice(_SAMPLE_LINES))
    return table.separator != " " and any(
        (top.kinds[row] == Kind.TEXT).sum() > 1
        and (top.widths[row : row + 3] == top.widths[row]).all()
        and top.numeric[row + 1]
        and not _SIGN.search(" ".join(top.cells[row]))
        for row in range(len(top) - 1)
    )


def _has_rows_of_numbers(lines: list[str]) -> bool:
    """A few stated settings may stand above a table. A title such as "Desk 2" has one whole number at most."""
    bare = [re.split(r"[\s,;|]+", line.strip()) for line in lines if not _SIGN.search(line[:_LONGEST_PART])]
    numbers = [[cell for cell in cells if re.fullmatch(_NUMBER, cell[:_LONGEST_TEXT])] for cells in bare]
    rows = sum(
        len(own) in (2, len(cells)) or "." in "".join(own) for own, cells in zip(numbers, bare, strict=True) if own
    )
    return rows > 1 or any(len(own) > 2 for own in numbers)


def read(table: Table) -> Table:
    lines = enumerate(decode(table.files[0]).split("\n"), start=1)
    statements = _with_sections(_once([each for number, line in lines for each in _pairs(line, number)]))
    counts = Counter(each.label for each in statements)
    # What is stated less often than the results is a setting if it comes before them, and otherwise their summary.
    most = max(counts.values())
    rare = {label for label, count in counts.items() if count <= most / 2}
    first = next(position for position, each in enumerate(statements) if each.label not in rare)
    leading = {each.label for each in statements[:first]}
    rows: list[dict[str, tuple[str, int]]] = []
    settings: dict[str, tuple[str, int]] = {}
    restated = True
    for each in statements:
        if each.label in leading:
            settings[each.label], restated = (each.value, each.line), True
        elif each.label not in rare:
            if restated or each.label in rows[-1]:
                rows.append(dict(settings))
            rows[-1][each.label], restated = (each.value, each.line), False
    table = from_records(table.files[0], rows)
    table = replace(
        table, parameters=tuple(name for name in table.names if name in leading and not words.says_counter(name))
    )
    if summaries := [f"'{label}'" for label in counts if label in rare - leading]:
        return table.noting(f"left out, since few of the runs state them: {', '.join(summaries)}.")
    return table


def _pairs(line: str, number: int) -> Iterator[_Statement]:
    """What a line states. The first words of "Desk 2: wait = 3.2" are a title."""
    line = re.sub(r"\s{2,}", " ", re.sub(r"\*\*|`", "", line))  # without padding, and the marks of Markdown
    label, *parts = _SIGN.split(line.strip(_RULE))
    if max(map(len, [label, *parts])) > _LONGEST_PART:
        return
    if not re.search(r"[^\W\d_]", label) or re.search(r"[,;\t|] *-?\d", label):
        return
    for part in parts[:-1]:
        found = _VALUE_AND_LABEL.fullmatch(part)
        if found and not (found["word"] and label[-1].isdigit()):
            value, following = filter(None, found.groups())
            yield from _stated(label, value, number)
            label = following
        elif part[:1].isalpha():
            yield from _stated(label, "", number)
            label = part
        else:
            return  # a date, or a list
    last = parts[-1].rstrip(",;.") if parts else ""
    if found := _WITH_UNIT.fullmatch(last):
        yield from _stated(label, found[1], number)
    elif not last or (len(last) <= _LONGEST_TEXT and last[0].isalpha()):
        yield from _stated(label, last, number)


def _stated(label: str, value: str, line: int) -> Iterator[_Statement]:
    """Words such as "Replication 3" or "Scenario B" say whose the results are."""
    label = " ".join(label.split())
    first, _, rest = label.partition(" ")
    if (found := _NUMBERED.fullmatch(label)) and words.says_counter(found["word"]):
        yield _Statement(found["word"], found["number"], line)
        if value:
            yield _Statement(f"{found['before']}{found['after']}".strip(" ,-") or "value", value, line)
    elif first in words.SYSTEM and rest and not value:
        yield _Statement(first, rest, line)
    else:
        yield _Statement(label, value, line)


def _once(statements: list[_Statement]) -> list[_Statement]:
    """Every line of a run may begin with its number."""
    kept, latest = [], dict[str, str]()
    for each in statements:
        if not (words.says_counter(each.label) and latest.get(each.label) == each.value):
            kept.append(each)
        latest[each.label] = each.value
    return kept


def _with_sections(statements: list[_Statement]) -> list[_Statement]:
    """Titles that stand above several runs are a column. Others are parts of the model, as in "Desk 2 mean wait"."""
    titled: list[tuple[_Statement | None, _Statement]] = []
    title = None
    for each in statements:
        if each.value:
            titled.append((title, each))
        else:
            title = each
    if max(Counter((title, each.label) for title, each in titled if title).values(), default=0) > 1:
        several = len({title.label for title, _ in titled if title}) > 1
        used = {title for title, _ in titled if several}
        return [
            each if each.value else _Statement(_SECTION, each.label, each.line)
            for each in statements
            if each.value or each in used
        ]
    counts = Counter(each.label for _, each in titled)
    under: dict[str, set[str]] = {}
    for title, each in titled:
        under.setdefault(each.label, set()).add(title.label if title else "")
    shared = {label for label in under if len(under[label]) > 1 and counts[label] > min(counts.values())}
    shared = shared or {label for label in under if len(under[label]) > 1 and not words.says_counter(label)}
    return [
        replace(each, label=f"{title.label} {each.label}") if title and each.label in shared else each
        for title, each in titled
    ]
