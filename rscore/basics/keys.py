"""Tables of keys, as a study file has them, checked against what they build."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import MISSING, fields
from typing import Any, TypeVar

from rscore.basics.errors import InputError, unknown

_Built = TypeVar("_Built")


def table_of(where: str, value: object) -> dict[str, Any]:
    if not isinstance(value, Mapping):
        raise InputError(f"{where} must be a table of keys and values.")
    return dict(value)


def check_keys(where: str, keys: Mapping[str, Any], known: Sequence[str], needed: Sequence[str]) -> None:
    for key in keys:
        if key not in known:
            raise unknown(f"key in {where}:", key, known, key)
    for key in needed:
        if key not in keys:
            raise InputError(f"The key '{key}' is missing from {where}.", key)


def build(kind: Callable[..., _Built], where: str, value: object) -> _Built:
    keys, declared = table_of(where, value), fields(kind)  # type: ignore[arg-type]
    check_keys(where, keys, [f.name for f in declared], [f.name for f in declared if f.default is MISSING])
    return kind(**keys)
