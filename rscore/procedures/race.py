"""The one sampling loop: systems advance together, a block at a time, until each is told to rest.

Every decision is the first exit of its own path. So the tests scan a whole block for exits, and a
procedure then replays them in order. Whatever lies past the stage at which a system rests is forgotten.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from rscore.basics.arrays import Floats, Ints
from rscore.procedures.intervals import RunningMean
from rscore.sampling.halts import Halt
from rscore.sampling.sampler import Sampler

NEVER = np.iinfo(np.int64).max


@dataclass(frozen=True, eq=False)
class Block:
    """The next `stages` of the running `systems`. Values and running means: measures by systems by stages."""

    systems: Ints
    stages: Ints
    values: Floats
    means: Floats


class Test(Protocol):
    def scan(self, block: Block) -> Ints:
        """Find the block's exits, and return their stages."""

    def settle(self, block: Block, last: Ints, running: Ints) -> None:
        """Forget the exits after each system's `last` stage. Only the systems `running` go on."""


class Race:
    """Iterating yields each block with the stages at which something happened in it.

    With `apart`, a system whose data runs out is left behind; otherwise the race stops there.
    """

    def __init__(self, sampler: Sampler, systems: Ints, *tests: Test, apart: bool = False) -> None:
        self._sampler, self._systems, self._tests, self._apart = sampler, systems, tests, apart
        self.rested = np.full(len(sampler.used), NEVER)

    def rest(self, systems: Ints, stage: int | Ints) -> None:
        """Take no more replications of `systems` after `stage`."""
        self.rested[systems] = np.minimum(self.rested[systems], stage)

    def __iter__(self) -> Iterator[tuple[Block, list[int]]]:
        sampler, running, done = self._sampler, self._systems, 0
        sums = RunningMean((len(sampler.study.measures), len(sampler.used)))
        while running.size:
            supplied = sampler.supplied(running, done)
            if supplied.size < running.size:
                sampler.halt(Halt("needs-data"), np.setdiff1d(running, supplied) if self._apart else running)
                running = supplied if self._apart else running[:0]
                continue
            try:
                values = sampler.draw(running, done)
            except Halt as halt:
                sampler.halt(halt, running)
                return
            stages = np.arange(done + 1, done + 1 + values.shape[2])
            block = Block(running, stages, values, sums.advance(np.s_[:, running], values, stages))
            # Nobody rests before the first stage ends, and its end is an event even with no exit.
            first = max(done + 1, sampler.study.first_stage)
            events = np.concatenate([[first], *(test.scan(block) for test in self._tests)])
            yield block, (first + np.flatnonzero(np.bincount(np.maximum(events - first, 0)))).tolist()

            last = np.minimum(self.rested[running], stages[-1])
            sampler.use(running, last, block.means[:, np.arange(len(running)), last - stages[0]].T)
            running, done = running[self.rested[running] == NEVER], int(stages[-1])
            for test in self._tests:
                test.settle(block, last, running)
