"""The parts of some files' paths that vary, and the `names` pattern that gives each its role."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from rscore.readers.common import patterns, words
from rscore.readers.common.inputs import DataFile

_NUMBER = r"[0-9]+(?:\.[0-9]+)?"
_DATE = r"20[0-9]{2}[-_.]?[01][0-9][-_.]?[0-3][0-9](?![0-9])(?:[-_T .:]?[0-9]{2,6}(?![0-9])){0,3}"
_TOKEN = re.compile(rf"{_DATE}|{_NUMBER}|[A-Z]*[^\W\d_A-Z]+|[A-Z]+|.", re.DOTALL)


@dataclass(eq=False)
class Field:
    """A part of the paths that varies: each file's text, and the word that stands before it in all."""

    texts: list[str]
    label: str = ""
    numeric: bool = field(init=False)
    dated: bool = field(init=False)

    def __post_init__(self) -> None:
        self.numeric = all(re.fullmatch(_NUMBER, text) for text in self.texts)
        self.dated = all(re.fullmatch(_DATE, text) for text in self.texts)

    @property
    def says_run(self) -> bool:
        named = words.says_counter(self.label) or self.label.lower() in ("episode", "ep")
        # A setting with so many digits is round, in tens or as a size in bytes is.
        long = all(text.isdecimal() and len(text.strip("0")) > 5 for text in self.texts)
        return self.numeric and (named or (long and any(int(text[-15:]) % 1024 for text in self.texts)))

    @property
    def counts(self) -> bool:
        numbers = sorted({int(text[:15]) for text in self.texts if text.isdecimal()})
        return (
            self.numeric and numbers in (list(range(len(numbers))), list(range(1, len(numbers) + 1))) and bool(numbers)
        )


Segment = list[Field | str]  # a folder's or a file's name


class Paths:
    """Some files' paths, lined up from their ends."""

    def __init__(self, files: Sequence[DataFile]) -> None:
        self.files = files
        split = [file.path.split("/") for file in files]
        ends = [re.fullmatch(r"(.+?)(\.[A-Za-z][A-Za-z0-9]*)?", parts[-1], re.DOTALL) for parts in split]
        extensions = {end[2] or "" for end in ends if end}
        self.extension = extensions.pop() if len(extensions) == 1 else ""
        names = [[*parts[:-1], end[1] if end else ""] for parts, end in zip(split, ends, strict=True)]
        self.segments = [_segment([each[n] for each in names]) for n in range(-min(map(len, names)), 0)]
        self.fields = [part for segment in self.segments for part in segment if isinstance(part, Field)]
        numbers = [each for each in self.fields if each.numeric]
        labelled = [each for each in numbers if each.says_run]
        labelled.sort(key=lambda each: (words.is_replication(each.label), len(set(each.texts))))
        dates, bare = [each for each in self.fields if each.dated], [each for each in numbers if not each.label]
        likely = labelled or dates or bare or [each for each in numbers if each.counts] or numbers
        self.run = likely[-1] if likely else max(self.fields, key=lambda each: len(set(each.texts)), default=None)

    def _sizes(self, fields: Sequence[Field]) -> list[int]:
        return list(Counter(zip(*(each.texts for each in fields), strict=True)).values()) or [len(self.files)]

    def system(self, run: Field | None) -> list[Field]:
        """The fewest fields that divide the files into systems. Beside a run's number, a date does not."""
        chosen: list[Field] = []
        for each in sorted(
            (f for f in self.fields if f is not run), key=lambda f: (f.dated, f.numeric, len(set(f.texts)))
        ):
            sizes = self._sizes([*chosen, each])
            needed = run is not None and max(self._sizes([*chosen, run])) > 1
            regular = needed or not (each.dated or (each.numeric and len(set(sizes)) > 1))
            if len(sizes) > len(self._sizes(chosen)) and (run is None or (regular and len(sizes) < len(self.files))):
                chosen.append(each)
        for each in list(chosen):
            if len(self._sizes([other for other in chosen if other is not each])) == len(self._sizes(chosen)):
                chosen.remove(each)
        return [each for each in self.fields if each in chosen]

    def pattern(self, system: Sequence[Field], run: Field | None, others: Sequence[DataFile]) -> str:
        """The `names` that say so, with as few folders as keep the `others` out."""
        names = {run: "replication"} if run else {}
        for each in system:
            name = each.label if each.numeric and each.label else "system"
            while words.fold(name) in map(words.fold, names.values()) or words.is_replication(name):
                name = f"part{len(names) + 1}" if not name.startswith("part") else f"{name}b"
            names[each] = name
        texts = []
        for segment in self.segments:
            own = [part for part in segment if isinstance(part, Field)]
            of_system = all(len(self._sizes([*system, each])) == len(self._sizes(system)) for each in own)
            if len(system) == 1 and system[0] in own and of_system and not others:
                texts.append("{system}")
            else:
                parts = (p if isinstance(p, str) else f"{{{names[p]}}}" if p in names else "*" for p in segment)
                texts.append(re.sub(r"\*(?:[\W_]?\*)+", "*", "".join(parts)).replace("{system}*", "{system}"))
        texts[-1] += self.extension
        while len(texts) > 1 and "{" not in texts[0]:
            if _matched("/".join(texts[1:]), others) > _matched("/".join(texts), others):
                break
            texts.pop(0)
        return "/".join(texts)

    def pattern_by_folder(self) -> str:
        """The `names` for a folder for each system, whose files' names only tell runs apart. Empty if it is not so."""
        sizes = Counter(file.path.rpartition("/")[0] for file in self.files)
        if len(sizes) < 2 or min(sizes.values()) < 2:
            return ""
        # Each folder is taken for a file, so that its name is lined up as a file's is.
        folders = Paths([DataFile(f"{folder}.x", b"") for folder in sizes])
        return f"{folders.pattern(folders.system(None), None, ()).removesuffix('.x')}/{{replication}}{self.extension}"

    @property
    def look_like_runs(self) -> bool:
        """Whether a part is called a seed or the like, or counts up alike for every system."""
        run = self.run
        if run is None or not run.numeric or run.dated:
            return run is not None and run.dated and bool(self.system(run))
        crossed = bool(system := self.system(run)) and len(set(self._sizes(system))) == 1
        if run.says_run:
            return bool(system) or words.is_replication(run.label)
        numbers: dict[tuple[str, ...], set[str]] = {}
        for position, text in enumerate(run.texts):
            numbers.setdefault(tuple(each.texts[position] for each in system), set()).add(text)
        # Some systems may have had more runs than others.
        crossed |= bool(system) and not run.label and all(Field(list(own)).counts for own in numbers.values())
        like_seeds = not run.label and min(map(len, run.texts)) > 4
        return crossed and (run.counts or like_seeds) and len(set(run.texts)) >= (5 if run.label else 3)


def _matched(pattern: str, files: Sequence[DataFile]) -> int:
    return sum(patterns.match(pattern, file.path) is not None for file in files[:200])


def _segment(names: Sequence[str]) -> Segment:
    """What all the names share at either end, with the numbers there, and between those one field for the rest."""
    tokens = [_TOKEN.findall(name) for name in names]
    ends: list[Segment] = [[], []]
    for side in (-1, 0):
        while min(map(len, tokens)) > 1:
            texts = [each[side] for each in tokens]
            if len(set(texts)) > 1 and not (Field(texts).numeric or Field(texts).dated):
                break
            ends[side].append(texts[0] if len(set(texts)) == 1 else Field(texts))
            for each in tokens:
                each.pop(side)
    middle = ["".join(each) for each in tokens]
    # A name keeps what is written into it: c1c2 and c1c3 are not 2 and 3.
    while len(set(middle)) > 1 and not Field(middle).numeric and ends[0] and str(ends[0][-1]).isalnum():
        shared = ends[0].pop()
        middle = [f"{shared}{text}" for text in middle]
    parts = [*ends[0], middle[0] if len(set(middle)) == 1 else Field(middle), *reversed(ends[-1])]
    before = ""
    for part in parts:
        if isinstance(part, Field):
            word = re.search(r"([^\W\d_]+)[\W_]?$", before)
            part.label, before = word[1] if word else "", ""
        else:
            before += part
    return [re.sub(r"[{}]", "*", part) if isinstance(part, str) else part for part in parts]
