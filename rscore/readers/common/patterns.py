"""What a path says, by a pattern such as {system}/seed{replication}.csv."""

import re
from functools import cache, lru_cache

from rscore.basics.errors import InputError

_MOST_PARTS, _LONGEST_PATH = 60, 400
_FIELD = re.compile(r"(\{[^{}/]+\}|\*)")


def fields(pattern: str) -> list[str]:
    """The names in braces."""
    parts = _FIELD.split(pattern)
    names = [part[1:-1].strip() for part in parts[1::2] if part != "*"]
    if any("{" in part or "}" in part for part in parts[::2]) or len(parts) > _MOST_PARTS or not all(names):
        raise InputError(f"names must be like \"{{system}}_seed{{replication}}.csv\", not '{pattern}'.", "names")
    if len(set(names)) < len(names):
        raise InputError(f"names has the same word in braces twice: '{pattern}'. Write * for one of them.", "names")
    return names


def match(pattern: str, path: str) -> dict[str, str] | None:
    """Each field's text, if the end of the path fits the pattern. The extension may be left out of the pattern."""
    wanted = pattern.replace("\\", "/").removeprefix("./")
    tail = "/".join(path.replace("\\", "/").split("/")[-wanted.count("/") - 1 :])[-_LONGEST_PATH:]
    parts = tuple(part for part in _FIELD.split(wanted) if part)
    texts = [tail] if re.search(r"\.[A-Za-z]\w*$", wanted) else [re.sub(r"\.[A-Za-z]\w*$", "", tail), tail]
    found = (_fitted(parts, text, digits) for text in texts for digits in (True, False))
    return next((dict(each) for each in found if each is not None), None)


@lru_cache(maxsize=4096)  # each reading that is tried asks several times
def _fitted(parts: tuple[str, ...], text: str, digits: bool) -> dict[str, str] | None:
    """A regular expression could take for ever on a pattern from an upload. Here each place is tried once."""

    @cache
    def rest(position: int, start: int) -> dict[str, str] | None:
        if position == len(parts):
            return {} if start == len(text) else None
        part = parts[position]
        if not _FIELD.fullmatch(part):
            return rest(position + 1, start + len(part)) if text.startswith(part, start) else None
        name, ends = part[1:-1].strip(), range(start + (part != "*"), (text + "/").index("/", start) + 1)
        # A name may hold the separator, as fixed_time does, so it takes all that it can.
        for end in reversed(ends) if name in ("system", "measure") else ends:
            whole_number = text[start:end].isdecimal() and not text[start - 1 : start].isdecimal()
            if (whole_number or not digits or name != "replication") and (after := rest(position + 1, end)) is not None:
                return {name: text[start:end], **after} if name else after
        return None

    return rest(0, 0)
