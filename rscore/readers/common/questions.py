"""A refusal that an option gets past, with the very options that do."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from rscore.basics.errors import InputError, listing


@dataclass(frozen=True)
class Way:
    """One way past a refusal: the `options` to set, `when` something is so."""

    when: str
    options: Mapping[str, str | tuple[str, ...]]

    @property
    def keys(self) -> str:
        """The options as a study file has them."""
        return " and ".join(f"{key} = {json.dumps(value, ensure_ascii=False)}" for key, value in self.options.items())

    def __str__(self) -> str:
        return f"If {self.when}, set {self.keys}."


class AmbiguousData(InputError):
    """The data can be read in more than one way. `field` is the option that settles it, and `ways` say how."""

    def __init__(
        self, cause: str, columns: Iterable[str] = (), field: str | None = None, ways: Iterable[Way] = ()
    ) -> None:
        self.cause, self.columns, self.ways = cause, tuple(columns), tuple(ways)
        keys = (key for way in self.ways for key in way.options)
        super().__init__(" ".join([cause, *map(str, self.ways)]), field or next(keys, None))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.cause, self.columns, self.field, self.ways)


def quoted(names: Iterable[str]) -> str:
    """Every one of the names, since the user may have to act on them."""
    each = [f"'{name}'" for name in names]
    return listing(each, len(each))
