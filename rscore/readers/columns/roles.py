"""Guess which columns of a row-per-replication table are the system, the replication and the measures."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from rscore.basics.arrays import Ints
from rscore.basics.errors import InputError, listing
from rscore.readers.columns import keys
from rscore.readers.common import words
from rscore.readers.common.inputs import AmbiguousData, ReadOptions
from rscore.readers.common.numbers import Kind
from rscore.readers.common.table import Table, combine, constant_within, distinct, levels, whole
from rscore.readers.tools import netlogo

_WITH_UNIT = re.compile(r"[$€£<>~]?\s*[+-]?\d[\d.,]*\s*[^\d]{0,12}|#.*[!?]")


@dataclass
class Roles:
    """Positions of columns. With no `system` column, each file is a system."""

    system: list[int]
    replication: int | None
    measures: list[int] = field(default_factory=list)
    factors: list[int] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def guess_roles(table: Table, options: ReadOptions, step: int | None) -> Roles:
    system = keys.system_columns(table, options)
    counters = keys.replication_columns(table, options)
    reserved = {
        step,
        *system,
        *counters,
        *keys.counter_columns(table, options),
        *words.AGENT.among(table.names),
    }
    chosen = list(dict.fromkeys(table.column(name, "measures") for name in options.measures))
    free = [c for c in range(table.width) if c not in reserved and not _is_index(table, c)]
    roles = Roles(system, choose_replication(table, options, system))
    if clash := [c for c in chosen if c in system or c == roles.replication] or [
        c for c in system if c == roles.replication
    ]:
        raise InputError(f"'{table.names[clash[0]]}' can be only one of system, replication and measure.")
    _refuse_summaries(table, roles, free)

    candidates = [c for c in free if c not in chosen and table.names[c] not in table.outputs]
    if _files_are_systems(table, roles, options):
        roles.notes.append(f"Every file has the same '{table.names[system[0]]}', so each file is read as a system.")
        roles.system = []
    elif not system:
        roles.system = _unnamed_system(table, roles, candidates, options)
        if roles.system:
            roles.notes.append(f"Systems are told apart by {_quoted(table, roles.system)}.")
    elif not options.system:
        _ask_if_pooled(table, roles, candidates)
    _sort_columns(table, roles, [c for c in free if c not in roles.system], chosen)
    return roles


def choose_replication(table: Table, options: ReadOptions, system: Sequence[int]) -> int | None:
    counters = keys.replication_columns(table, options)
    if options.replication is None:
        # BehaviorSpace counts runs across systems and afresh in each file, and a seed need not be a number.
        counters = [c for c in counters if table.names[c] != netlogo.RUN]
        counters = [c for c in counters if table.names[c] not in words.SEED or whole(table.values[:, c]).all()]
        counters = [c for c in counters if table.names[c] not in words.SEED or levels(table.codes([c])) > 1]
    return counters[0] if counters else None


def _is_index(table: Table, column: int) -> bool:
    """Row numbers, as pandas and R write them."""
    name = table.names[column]
    if name in table.outputs or not (name in words.INDEX or (column == 0 and name in ("X", "...1"))):
        return False
    return bool(whole(table.values[:, column]).all())


def _is_text(table: Table, column: int) -> bool:
    """Whether a column holds words, rather than numbers with some faulty cells."""
    kinds = table.kinds[:, column]
    return int((kinds == Kind.TEXT).sum()) > 4 * int((kinds >= Kind.NUMBER).sum())


def _quoted(table: Table, columns: Sequence[int]) -> str:
    return listing([f"'{table.names[column]}'" for column in columns])


def _refuse_summaries(table: Table, roles: Roles, free: list[int]) -> None:
    if roles.replication is not None:
        return
    texts = [column for column in free if _is_text(table, column)]
    for column in texts:
        if len(words.STATISTIC.among(names := table.labels(column)[1][:50])) > max(1, len(names) / 2):
            raise keys.summary_only(table)
    endings = [re.split(r"[_ .]", name)[-1] for name in table.names]
    sized = any(len(table.names[column]) > 1 for column in words.COUNT.among(table.names))
    spread = words.MEAN.among(endings) and words.SPREAD.among([*endings, *table.names])
    if (sized or spread) and distinct(table.codes([*roles.system, *texts], table.file)):
        raise keys.summary_only(table)


def _files_are_systems(table: Table, roles: Roles, options: ReadOptions) -> bool:
    """A tool such as JaamSim calls every model's only scenario 1."""
    if len(table.files) == 1 or len(roles.system) != 1 or table.names[roles.system[0]] in words.PLAIN_SYSTEM:
        return False
    values = table.values[:, roles.system[0]]
    collide = roles.replication is not None and not distinct(table.codes([roles.replication]))
    return values[0] in (0, 1) and bool((values == values[0]).all()) and (collide or not options.system)


def _unnamed_system(table: Table, roles: Roles, candidates: list[int], options: ReadOptions) -> list[int]:
    """The columns that make the system where none says so; none if each file is one system."""
    counter = roles.replication
    varied = [c for c in candidates if table.names[c] in table.parameters and levels(table.codes([c])) > 1]
    if varied and (counter is None or distinct(table.codes([*varied, counter]))):
        if counter is None and distinct(table.codes(varied)):
            raise _ask(table, f"every run has its own {_quoted(table, varied)}, so none is a replication of another")
        return varied
    if netlogo.RUN in table.names:  # every parameter is known, so any repeat is a duplicate
        return varied
    if counter is not None and not distinct(table.codes([counter], table.file)):
        texts_first = sorted(candidates, key=lambda column: not _is_text(table, column))
        if design := keys.design_columns(table, texts_first, table.codes([]), counter):
            return sorted(design)
        texts = [c for c in candidates if _is_text(table, c)]
        if len(texts) == 1 and levels(table.codes(texts)) <= len(table) / 2:
            return texts
        raise _ask(table, f"the numbers in '{table.names[counter]}' repeat, but no column is called 'system'")
    suspects = [column for column in candidates if _looks_designed(table, column, table.file)]
    if len(suspects) == 1 and _is_text(table, suspects[0]) and len(table.files) == 1:
        return suspects
    if suspects and not (options.layout == "plain" and options.measures):
        raise _ask(table, f"{_quoted(table, suspects)} may tell systems apart, unless listed as measures")
    texts = [c for c in candidates if _is_text(table, c)]
    if counter is None and texts and len(table) > 1 and distinct(table.codes(texts[:1])) and texts[0] == 0:
        raise keys.summary_only(table)
    results = counter is not None and words.A_MEASURE.among(table.names)
    evident = table.outputs or results or words.STEP.among(table.names)
    if len(table.files) == 1 and options.layout is None and not evident:
        raise AmbiguousData(
            f"{table.name}: no column is called 'system'. Name one with the system option, or set the "
            "layout to 'matrix' if each column is a system, or to 'plain' if the whole file is one system.",
            table.names,
            "layout",
        )
    return []


def _ask_if_pooled(table: Table, roles: Roles, candidates: list[int]) -> None:
    """Ask if other columns seem to divide what the system column names."""
    groups = table.codes(roles.system)
    counter = roles.replication
    if counter is None or not distinct(table.codes([counter], groups)):
        _ask_if_long(table, candidates, groups)
    if counter is not None and not distinct(table.codes([counter], groups)):
        suspects = keys.design_columns(table, candidates, groups, counter) or []
    elif counter is None or distinct(table.codes([counter])):
        trusted = table.names[roles.system[0]] in words.PLAIN_SYSTEM
        suspects = [c for c in candidates if _looks_designed(table, c, groups) and (_is_text(table, c) or not trusted)]
        suspects = [] if trusted and counter is not None else suspects
    else:
        return
    if suspects:
        raise _ask(table, f"rows with the same {_quoted(table, roles.system)} differ in {_quoted(table, suspects)}")


def _ask_if_long(table: Table, candidates: list[int], groups: Ints) -> None:
    for column in (c for c in candidates if table.names[c] in words.MEASURE and _is_text(table, c)):
        codes = table.codes([column])
        if not constant_within(codes, groups) and not distinct(codes):
            raise AmbiguousData(
                f"{table.name}: '{table.names[column]}' seems to name the measure, but no column is called "
                "'value'. Set the layout to 'long' to take the last column of numbers.",
                table.names,
                "layout",
            )


def _looks_designed(table: Table, column: int, groups: Ints) -> bool:
    """Whether a column splits the groups as a setting would: into repeated words, or regular blocks."""
    codes = table.codes([column])
    finer = combine(groups, codes)
    sizes = np.bincount(finer)
    if levels(finer) == levels(groups):
        return False
    if _is_text(table, column):
        return levels(finer) <= len(table) * 2 / 3 and not (table.kinds[:, column] == Kind.BLANK).any()
    if sizes.min() < 2 or np.isnan(table.values[:, column]).any():
        return False
    blocks = np.count_nonzero(np.diff(finer[np.argsort(groups, kind="stable")])) + 1
    outcome = set(np.unique(table.values[:, column])) <= {0, 1}
    return bool((sizes == sizes[0]).all() or blocks == len(sizes)) and (
        not outcome or (blocks == len(sizes) and sizes.min() > 2)
    )


def _ask(table: Table, doubt: str) -> AmbiguousData:
    return AmbiguousData(
        f"{table.name}: {doubt}. Name the column or columns that make a system with the system option, and "
        "any that numbers the replications with the replication option.",
        table.names,
        "system",
    )


def _sort_columns(table: Table, roles: Roles, free: list[int], chosen: list[int]) -> None:
    """Share the remaining columns out between measures and factors. The others are ignored."""
    groups = table.codes(roles.system) if roles.system else table.file
    named = [c for c in roles.system if table.names[c] in words.SYSTEM]
    roles.factors = [c for c in roles.system if c not in named or len(roles.system) > 1]
    roles.measures = list(chosen)
    ends = [*roles.system, *([] if roles.replication is None else [roles.replication])]
    plain = any(table.names[c] in words.PLAIN_SYSTEM for c in roles.system)
    for column in (c for c in free if c not in chosen):
        name, text = table.names[column], _is_text(table, column)
        parameter = name in table.parameters
        # SimOpt and its like write the settings between the design's number and the replication's.
        setting = not plain and bool(ends) and min(ends) < column < max(ends) and name not in table.outputs
        unnamed = name in words.UNNAMED and name not in table.outputs
        suspect = text or parameter or setting or bool(chosen)
        steady = suspect and constant_within(codes := table.codes([column]), groups)
        if (
            steady
            and (table.kinds[:, column] > Kind.MISSING).all()
            and not (distinct(groups) and not (text or parameter))
        ):
            if text or parameter or setting or levels(codes) > 1:
                roles.factors.append(column)
        elif parameter:
            roles.notes.append(f"The parameter '{name}' varies within a system, and its runs are pooled.")
        elif chosen:
            continue
        elif unnamed:
            roles.notes.append(f"'{name}' has no heading, and is left out.")
        elif text and not all(_WITH_UNIT.fullmatch(cell) for cell in table.labels(column)[1][:20] if cell):
            roles.notes.append(f"'{name}' holds text, and is left out.")
        else:
            roles.measures.append(column)
    if not roles.measures:
        last = (free or [table.width - 1])[-1]
        raise InputError(f"{table.place(0, last)}: no column of numbers is left to be a measure.", "measures")
