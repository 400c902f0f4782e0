"""The words by which columns, rows and files say what they hold."""

import re
import string
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import lru_cache


@lru_cache(maxsize=4096)
def fold(name: str) -> str:
    """A name without its letter case and stray spaces."""
    return " ".join(name.casefold().split())


def find(name: str, names: Sequence[str]) -> int | None:
    """Where `name` is in `names`. An exact match comes first, since s and S may both be there."""
    if name.strip() in names:
        return names.index(name.strip())
    close = [position for position, other in enumerate(names) if fold(other) == fold(name)]
    return close[0] if len(close) == 1 else None


def lacking(wanted: Iterable[str], names: Sequence[str]) -> list[str]:
    """Those that `find` would not find, in a time that does not grow with the square of their number."""
    exact, folded = set(names), Counter(map(fold, names))
    return [name for name in wanted if name.strip() not in exact and folded[fold(name)] != 1]


@lru_cache(maxsize=4096)
def _letters_and_digits(name: str) -> str:
    return re.sub(r"[\W_]+", "", name.casefold())


class Words:
    """A pattern for whole names, blind to case and punctuation: `"MacroRep#" in REPLICATION`."""

    def __init__(self, pattern: str) -> None:
        self._pattern = re.compile(pattern)

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and bool(self._pattern.fullmatch(_letters_and_digits(name)))

    def among(self, names: Iterable[str]) -> list[int]:
        return [position for position, name in enumerate(names) if name in self]


_ID = "(?:name|id|number|num|no|nr|label|index|idx)?"
_SYSTEM = (
    "system|scenario|design|designpt|designpoint|alternative|config|configuration|policy|option|variant"
    "|treatment|strategy|solution"
)
_REPLICATION = (
    "rep|repl|replication|replicate|macrorep|macroreplication|repetition"
    "|r[eé]plica|r[eé]p[eé]tition|r[eé]plication|replicaci[oó]n|replica[cç][aã]o|replikation|wiederholung"
)
_MEAN = "mean|average|avg"
_SPREAD = r"sd|std|stdev|stddev|standarddeviation|variance|var|se|sem|stderr|standarderror|halfwidth|ci\d*"

PLAIN_SYSTEM = Words("system")
SYSTEM = Words(f"(?:{_SYSTEM}){_ID}|instancename")
RUN = Words(f"run{_ID}")
SEED = Words("(?:random|rand|rng|the|my)?seed(?:value|number)?")
# Best first: where a file has both, "iteration" counts within a system and "RunId" across all of them.
REPLICATIONS = (Words(f"(?:{_REPLICATION}){_ID}"), Words(f"(?:iteration|trial){_ID}"), RUN, SEED)
ITERATION = Words(f"iter(?:ation)?{_ID}")  # a replication in Mesa, and a step in an optimiser
STEP = Words("step|tick|ticks|timestep")
CLOCK = Words(
    "(?:sim|simulation|simulated|model)?(?:time|clock|timestamps?)(?:s|secs?|seconds|mins?|minutes|h|hrs?|hours|days)?"
    "|step|ticks?|timestep|t|period|minute|hour|day|week|month|year|date|datetime|steps|timesteps"
    "|epoch|episode|generation|gen|round|evals|evaluations|frame|tiempo|temps|zeit|d[ií]a|jour|a[nñ]o|jahr"
)
# These may name other things too, so they are counters only if they count.
_RUN = "simulation|sim|sample|experiment|exp|test|rodada|corrida|lauf|durchlauf|essai"
A_COUNTER = Words(f"(?:{_RUN}|n|){_ID}")
_A_RUN = Words(f"(?:{_RUN}|attempt|execution|repeat|iter|fold|draw|realization|realisation){_ID}")
_NUMBERING = Words(_ID)
THING = Words(
    "(?:patient|customer|client|person|passenger|vehicle|veh|car|truck|ship|agent|entity|job|order|task|packet|parcel"
    f"|request|call|item|part|user|trip){_ID}|(?:node|mote|module|agv|robot|drone|sensor)(?:id)?"
)
_A_RESULT = Words("(?:score|result|measure|metric|measurement|output|outcome|stat|kpi)(?:name|type)")
PROBLEM = Words(f"(?:instance|problem|benchmark|function|dataset){_ID}")  # on which an algorithm is tried
SETTINGS = Words("params?|parameters|config|configuration|settings|inputs")
AGENT = Words("agentid")
MEASURE = Words("(?:measure|metric|response|variable|kpi|output|indicator|statistic|stat|dataitem)(?:name)?|name|key")
VALUE = Words("value|values|val|result|observation")
UNNAMED = Words(r"unnamed\d+|column\d+")
INDEX = Words(r"index|row|unnamed\d+|column\d+")

COUNT = Words("(?:n|num|numberof)?(?:replications|reps|runs)(?:completed|required)?|n")
MEAN = Words(_MEAN)
SPREAD = Words(_SPREAD)
BOUND = Words("low|lo|lower|high|hi|upper|lb|ub|lcl|ucl")
STATISTIC = Words(f"(?:grand|overall)?(?:{_MEAN}|totals?)|{_SPREAD}|sum|median|min|max|minimum|maximum|count")
ASIDE = Words(  # sheets
    "summary|notes?|readme|about|info|parameters|params|inputs?|settings|assumptions|charts?|graphs?|plots?"
    "|analysis|comparison|statistics|stats|overview|dashboard"
)

# The words of a summary's label, and those that may stand beside them.
_SUMMARY = Words(
    f"{_MEAN}s?|means|averages|{_SPREAD}|totals?|subtotal|sums?|median|min|max|minimum|maximum|count|n|summary|range"
    "|deviation|dev|error|width|limits?|bounds?|lower|upper|interval|confidence|quartile|percentile|stdevp?|[lu]cl|[xy]bar"
    "|m[eé]dia|promedio|moyenne|mittelwert|durchschnitt|gemiddelde|soma|suma|somme|somma|summe|gesamt"
)
_BESIDE = Words("of|the|all|for|grand|overall|sample|standard|st|half|margin|row|column|value|level|size|t|z|s|p")

_A_SYSTEM = Words(rf"(?:{_SYSTEM}|sys|plan|case)\w+|[vxs]?\d+|base|baseline|basecase")
_A_REPLICATION = Words(rf"(?:{_REPLICATION}|run|trial|iteration|seed|r)\d+")
A_RESPONSE = Words(r"(?:y|obs|observation|response|sample)\d+")
A_MEASURE = Words(
    r"\w*(?:cost|wait|time|util|rate|mean|avg|average|queue|delay|profit|revenue|throughput|length|occ"
    r"|served|loss|service|stock|transfer|blocked|dropped|latency|makespan|tardiness|fitness)\w*"
)

_FILLER = r"(?:more|extra|new|next|part|batch|round|runs?|reps?|replications|copy|continued|\d+)"
_GAP = r"[-_ .()]"


def parts(name: str) -> list[str]:
    """The words of a name such as meanDelay, run_id or ParcelID, in lower case."""
    return [word.casefold() for word in re.findall(r"[A-Z]+(?![^\W\d_A-Z])|[^\W\d_][^\W\d_A-Z]*", name)]


def natural_order(name: str) -> list[str | int]:
    """A key that sorts run2 before run10."""
    return [int(part) if n % 2 else part for n, part in enumerate(re.split(r"([0-9]{1,30})", name))]


def says_counter(name: str) -> bool:
    """Whether a name, or its last word but for "number" or "id", could be that of a run."""
    own = [word for word in parts(name) if word not in _NUMBERING]
    return bool(own) and (own[-1] in _A_RUN or is_replication(own[-1]) or is_replication(name))


def says_thing(name: str) -> bool:
    """Whether a name is like patient or VehicleID."""
    own = parts(name)
    return name in THING or (len(own) > 1 and own[-1] == "id")


def says_clock(name: str) -> bool:
    """Whether a name is like time or end_of_day. It may be a result all the same, as waiting_time is."""
    return name in CLOCK or any(word in CLOCK and len(word) > 1 for word in parts(name)[-1:])


def says_measure(name: str) -> bool:
    """Whether a column of words is headed like the names of measures: metric, or ScoreName."""
    return name in MEASURE or name in _A_RESULT


def says_value(name: str) -> bool:
    return name in VALUE or fold(name).endswith("value")


def is_replication(name: object) -> bool:
    return any(name in words for words in REPLICATIONS)


@lru_cache(maxsize=1024)  # a log may have a name on every row, but few words among them
def _is_summary_word(word: str) -> bool:
    return word in _SUMMARY


def is_summary(text: str, names: Sequence[str] = ()) -> bool:
    """Whether a label such as "Mean", "95% upper limit" or "Total cost" says so. `names` are the columns'."""
    parts = re.findall(r"[^\W\d_]+", text.casefold()) if len(text) < 60 else []
    if not any(map(_is_summary_word, parts)):
        return False
    named = set(re.findall(r"[^\W\d_]+", " ".join(names).casefold()))
    return all(part in _SUMMARY or part in _BESIDE or part in named for part in parts)


def numbered_columns(names: Sequence[str]) -> list[int]:
    """The most columns whose names differ only in a number, such as y(1), y(2), ...; the last, of equal sets."""
    families: dict[tuple[str, str], list[int]] = {}
    for column, name in enumerate(names):
        if name not in UNNAMED and (parts := re.fullmatch(r"(\D*)\d{1,15}([)\]）]?)", fold(name))):
            families.setdefault((parts[1].strip(), parts[2]), []).append(column)

    def rank(columns: list[int]) -> tuple[bool, int, int]:
        return names[columns[0]] in _A_REPLICATION or names[columns[0]] in A_RESPONSE, len(columns), columns[0]

    return max((columns for columns in families.values() if len(columns) > 1), key=rank, default=[])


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
