"""A model's parts taken together: their states as one, in a chain, a checkpoint and a draw."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from svcli.parts.base import Part
from svcli.parts.panel import Panel
from svcli.parts.state import Arrays, State

_RESIDUALS, _RELAXATION = "residuals", "overshoot"  # their keys in a checkpoint


class Parts:
    def __init__(self, panel: Panel, members: Sequence[Part[Any]]) -> None:
        self.members = members
        self.stored = {key: dims for part in members for key, dims in part.layout.stored.items()}
        self.coordinates: dict[str, Sequence[str]] = {
            "date": panel.dates,
            "variable": panel.names,
            "shock": panel.names,
        }
        for part in members:
            self.coordinates |= part.coordinates
        slots = (slot for part in members for slot in part.layout.slots.values())
        self.dated = {_RESIDUALS, *(slot.key for slot in slots if "date" in slot.dims)}

    def __iter__(self) -> Iterator[Part[Any]]:
        return iter(self.members)

    def pack(self, state: State) -> Arrays:
        """The arrays themselves, and no copies."""
        arrays = {k: v for part in self for k, v in part.layout.pack(state[part]).items()}
        return arrays | {_RESIDUALS: state.residuals, _RELAXATION: np.array(state.relaxation)}

    def unpack(self, arrays: Arrays) -> State:
        own = {part: part.layout.unpack(arrays) for part in self}
        return State(own, arrays[_RESIDUALS], float(arrays.get(_RELAXATION, 0.0)))

    def copy(self, state: State) -> State:
        return self.unpack({key: value.copy() for key, value in self.pack(state).items()})

    def as_draw(self, state: State) -> Arrays:
        """Laid out as in the run file."""
        return {k: v for part in self for k, v in part.layout.as_draw(state[part]).items()}
