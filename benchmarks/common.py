"""What the measurements share: running them on all cores, and printing Markdown tables."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TypeVar

from loky import ProcessPoolExecutor

from rscore.basics import bundle

PUBLISHED = bundle.ROOT / "data" / "published"

_Case = TypeVar("_Case")
_Row = TypeVar("_Row")


def in_parallel(measure: Callable[[_Case], _Row], cases: Iterable[_Case]) -> Iterator[_Row]:
    with ProcessPoolExecutor(env={"OPENBLAS_NUM_THREADS": "1"}) as pool:
        yield from pool.map(measure, cases)


def print_row(cells: Sequence[object]) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def print_header(title: str, *columns: str) -> None:
    print(f"\n### {title}\n")
    print_row(columns)
    print_row(["---"] * len(columns))
