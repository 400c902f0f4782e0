"""Systems and measures that take their names from files."""

from collections.abc import Sequence

from rscore.basics.errors import InputError, listing
from rscore.readers.common import words
from rscore.readers.common.inputs import DataFile


def continued_name(file: DataFile, known: Sequence[str], what: str) -> str:
    """The known system or measure that a further file continues."""
    name = words.original(file.stem, known)
    if name is None:
        raise InputError(
            f"{file.name}: its name does not say which {what} it continues. Name it after one of "
            f"{listing(known, most=10)}, such as '{known[0]}' or '{known[0]}-more'."
        )
    return name


def system_names(files: Sequence[DataFile], known: Sequence[str]) -> tuple[list[str], list[str]]:
    """Each file's system, and notes. Among the first files, only the very same name is the same system."""
    stems = [file.stem for file in files]
    if known:
        names = [continued_name(file, known, "system") for file in files]
        return names, [continuing(f, name) for f, name in zip(files, names, strict=True) if name != f.stem]
    if files[0] is not files[0].whole:
        return stems, ["Each sheet or range is read as one system, named after the sheet or the title above."]
    return stems, ["Each file is read as one system, named after the file."]


def measure_rounds(files: Sequence[DataFile], known: Sequence[str]) -> tuple[list[dict[str, int]], list[str]]:
    """Sets of files that hold the same replications, each as measure to position, and notes."""
    stems = [file.stem for file in files]
    if known:
        names = [continued_name(file, known, "measure") for file in files]
    else:
        # wait-2 is more of wait only if every measure goes on alike.
        names = [words.counted(stem, stems) or stem for stem in stems]
        if len({names.count(name) for name in names}) > 1:
            names = stems
    positions: dict[str, list[int]] = {name: [] for name in known}
    for position in range(len(files)):
        positions.setdefault(names[position], []).append(position)
    most = max(map(len, positions.values()))
    if short := [f"'{name}'" for name, each in positions.items() if len(each) < most]:
        raise InputError(f"A file is missing for {listing(short, len(short))}. Every replication needs every measure.")
    for each in positions.values():
        each.sort(key=lambda position: (len(stems[position]), stems[position]))
    rounds = [{name: each[turn] for name, each in positions.items()} for turn in range(most)]
    return rounds, [continuing(f, name) for f, name in zip(files, names, strict=True) if name != f.stem]


def continuing(file: DataFile, name: str) -> str:
    return f"{file.name} is read as more replications of '{name}'."
