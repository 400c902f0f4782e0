"""Replications written down as they finish: a line of JSON each, after its checksum."""

import json
import os
import time
import zlib
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import IO, Any

from rscore.sampling.ledger import Place
from rscore.simulators.base import BAD

_SYNC_SECONDS = 2.0  # a write alone outlasts the process; this is against the loss of power


def try_record(place: Place, ending: float, values: Mapping[str, float], fault: str | None) -> dict[str, Any]:
    numbers = {name: None if value == BAD else value for name, value in values.items()}
    return {"place": place, "ending": int(ending), "values": numbers, **({"fault": fault} if fault else {})}


class Journal:
    """Appends to an open file, which it closes."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file, self._synced = file, time.monotonic()

    def append(self, record: Mapping[str, Any]) -> None:
        line = json.dumps(record, separators=(",", ":")).encode()
        self._file.write(b"%08x %s\n" % (zlib.crc32(line), line))
        self._file.flush()
        if time.monotonic() > self._synced + _SYNC_SECONDS:
            os.fsync(self._file.fileno())
            self._synced = time.monotonic()

    def close(self) -> None:
        with suppress(OSError):  # what could not be written has been reported
            self._file.close()


def records(content: bytes) -> Iterator[dict[str, Any]]:
    """The whole records. One that is torn or damaged is passed over, and so will be simulated again."""
    for line in content.split(b"\n"):
        if line[:9] == b"%08x " % zlib.crc32(line[9:]) and line[9:]:
            yield json.loads(line[9:])
