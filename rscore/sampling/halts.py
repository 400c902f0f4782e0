"""The ways in which sampling ends."""

from typing import Literal

Status = Literal["complete", "needs-data", "budget", "cancelled"]


class Halt(Exception):
    """Sampling cannot go on. `fault` is set if the simulator is to blame."""

    def __init__(self, status: Status, fault: str | None = None) -> None:
        super().__init__(fault or status)
        self.status: Status = status
        self.fault = fault


class KeepsFailing(Exception):
    """The simulator gives no values for `systems`, by name. The run starts again without them."""

    def __init__(self, systems: tuple[str, ...], fault: str) -> None:
        super().__init__(fault)
        self.systems, self.fault = systems, fault
