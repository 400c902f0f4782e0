"""The words by which columns, rows and files say what they hold."""

import re
import string
from collections.abc import Iterable, Sequence


def fold(name: str) -> str:
    """A name without its letter case and stray spaces."""
    return " ".join(name.casefold().split())


def find(name: str, names: Sequence[str]) -> int | None:
    """Where `name` is in `names`. An exact match comes first, since s and S may both be there."""
    if name.strip() in names:
        return names.index(name.strip())
    close = [position for position, other in enumerate(names) if fold(other) == fold(name)]
    return close[0] if len(close) == 1 else None


class Words:
    """A pattern for whole names, blind to case and punctuation: `"MacroRep#" in REPLICATION`."""

    def __init__(self, pattern: str) -> None:
        self._pattern = re.compile(pattern)

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and bool(self._pattern.fullmatch(re.sub(r"[\W_]+", "", name.casefold())))

    def among(self, names: Iterable[str]) -> list[int]:
        return [position for position, name in enumerate(names) if name in self]


_ID = "(?:name|id|number|num|no|nr|label|index|idx)?"
_SYSTEM = (
    "system|scenario|design|designpt|designpoint|alternative|config|configuration|policy|option|variant"
    "|treatment|strategy|solution"
)
_REPLICATION = "rep|repl|replication|replicate|macrorep|macroreplication|repetition"
_MEAN = "mean|average|avg"
_SPREAD = r"sd|std|stdev|stddev|standarddeviation|variance|var|se|sem|stderr|standarderror|halfwidth|ci\d*"

PLAIN_SYSTEM = Words("system")
SYSTEM = Words(f"(?:{_SYSTEM}){_ID}|instancename")
RUN = Words(f"run{_ID}")
SEED = Words("(?:random|rand|rng|the|my)?seed(?:value|number)?")
# Best first: where a file has both, "iteration" counts within a system and "RunId" across all of them.
REPLICATIONS = (Words(f"(?:{_REPLICATION}){_ID}"), Words(f"(?:iteration|trial){_ID}"), RUN, SEED)
STEP = Words("step|tick|ticks|timestep")
CLOCK = Words(
    "(?:sim|simulation|simulated|model)?(?:time|clock)(?:s|secs?|seconds|mins?|minutes|h|hrs?|hours|days)?"
    "|step|ticks?|timestep|t|period|minute|hour|day|week|month|year|date|datetime|timestamp"
)
AGENT = Words("agentid")
MEASURE = Words("(?:measure|metric|response|variable|kpi|output|indicator|statistic|stat|dataitem)(?:name)?|name|key")
VALUE = Words("value|values|val|result|observation")
UNNAMED = Words(r"unnamed\d+|column\d+")
INDEX = Words(r"index|row|unnamed\d+|column\d+")

COUNT = Words("(?:n|num|numberof)?(?:replications|reps|runs)(?:completed|required)?|n")
MEAN = Words(_MEAN)
SPREAD = Words(_SPREAD)
STATISTIC = Words(f"(?:grand|overall)?(?:{_MEAN}|totals?)|{_SPREAD}|sum|median|min|max|minimum|maximum|count")

_A_SYSTEM = Words(rf"(?:{_SYSTEM}|sys|plan|case)\w+|[vxs]?\d+|base|baseline|basecase")
_A_REPLICATION = Words(rf"(?:{_REPLICATION}|run|trial|iteration|seed|r)\d+")
A_MEASURE = Words(
    r"\w*(?:cost|wait|time|util|rate|mean|avg|average|queue|delay|profit|revenue|throughput|length|occ"
    r"|served|loss|service|stock|transfer)\w*"
)

_FILLER = r"(?:more|extra|new|next|part|batch|round|runs?|reps?|replications|copy|continued|\d+)"
_GAP = r"[-_ .()]"


def is_replication(name: object) -> bool:
    return any(name in words for words in REPLICATIONS)


def name_systems(names: Sequence[str]) -> bool:
    """Whether these read as systems: Scenario 1, Scenario 2, ... or A, B, ..."""
    lettered = sorted(names) == list(string.ascii_uppercase[: len(names)])
    return lettered or all(name in _A_SYSTEM and name not in A_MEASURE for name in names)


def name_replications(names: Sequence[str]) -> bool:
    """Whether these read as several replications: Rep 1, Rep 2, ... or consecutive numbers."""
    if len(names) < 2 or any(len(name) > 30 for name in names):
        return False
    if all(name.isdecimal() for name in names):
        return all(int(name) == int(names[0]) + offset for offset, name in enumerate(names))
    return all(name in _A_REPLICATION for name in names)


def share(names: Sequence[str], words: Words) -> float:
    return len(words.among(names)) / max(len(names), 1)


def original(stem: str, names: Sequence[str]) -> str | None:
    """The name that a further file's name repeats or extends: wait, for wait-2 or more-wait.

    Only counters and words such as "more" extend a name, since base-fast is not more of base.
    """
    if (same := find(stem, names)) is not None:
        return names[same]
    matches = [name for name in names if fold(name) in fold(stem) and _extends(fold(stem), fold(name))]
    return matches[0] if len(matches) == 1 else None


def _extends(stem: str, name: str) -> bool:
    before, _, after = stem.partition(name)
    if name[-1:].isdigit() and re.match(r"\.?\d", after):
        return False
    return bool(re.fullmatch(rf"(?:(?:more|extra|new){_GAP})?", before)) and bool(
        re.fullmatch(rf"(?:{_GAP}|(?>{_FILLER}))*", after)
    )


def counted(stem: str, stems: Sequence[str]) -> str | None:
    """The other file's name to which `stem` only adds a counter, as wait-2 does to wait."""
    match = re.fullmatch(r"(.+?)(?:[-_ ](?:[2-9]|more)| ?\([1-9]\))", stem)
    return match[1] if match and match[1] in stems else None
