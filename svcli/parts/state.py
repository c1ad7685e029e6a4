"""One point of a chain: a typed state for each part, and the arrays' names in a file.

A part's state is a dataclass of arrays with fixed shapes, in the panel's units and with time last.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, Generic, Protocol, TypeVar

import numpy as np

from svcli.arrays import Array

Arrays = dict[str, Array]  # states under their keys, as a checkpoint holds them
Own = TypeVar("Own")


@dataclass(frozen=True)
class Slot:
    key: str
    dims: tuple[str, ...]
    stored: bool  # with each draw; the others are only carried from sweep to sweep


def slot(key: str, *dims: str, stored: bool = True) -> Any:
    """Declare a field of a state. A `Layout` fills any {name} in the key or the dimensions."""
    return field(metadata={"slot": Slot(key, dims, stored)})


@dataclass
class NoState:
    """Of a part that has nothing to draw."""


class Layout(Generic[Own]):
    """The slots of one part's state.

    Fields that are `unstored` stay out of the draws, and `constants` out of checkpoints too.
    """

    def __init__(
        self,
        kind: type[Own],
        unstored: Collection[str] = (),
        constants: Mapping[str, Array] | None = None,
        **names: str,
    ) -> None:
        self.kind, self.constants, self.slots = kind, dict(constants or {}), {}
        for each in fields(kind):  # type: ignore[arg-type]
            if each.name not in self.constants:
                declared: Slot = each.metadata["slot"]
                key, *dims = (text.format(**names) for text in (declared.key, *declared.dims))
                stored = declared.stored and each.name not in unstored
                self.slots[each.name] = Slot(key, tuple(dims), stored)

    @cached_property
    def stored(self) -> dict[str, tuple[str, ...]]:
        """The keys of a draw, with their dimensions there."""
        return {
            each.key: tuple(sorted(each.dims, key=lambda dim: dim != "date"))
            for each in self.slots.values()
            if each.stored
        }

    def pack(self, own: Own) -> Arrays:
        return {each.key: getattr(own, name) for name, each in self.slots.items()}

    def unpack(self, arrays: Mapping[str, Array]) -> Own:
        varying = {name: arrays[each.key] for name, each in self.slots.items()}
        return self.kind(**varying, **self.constants)

    def as_draw(self, own: Own) -> Arrays:
        arrays = self.pack(own)
        return {
            key: np.moveaxis(arrays[key], -1, 0) if "date" in dims else arrays[key]
            for key, dims in self.stored.items()
        }

    def as_batch(self, own: Own) -> Arrays:
        """As `Draws`, with one draw."""
        return {key: value[None] for key, value in self.as_draw(own).items()}

    def permuted(self, own: Own, rows: Array) -> Own:
        """A state in which all that goes with shock `rows[i]` is at position i."""
        by_shock = (name for name, each in self.slots.items() if each.dims[:1] == ("shock",))
        return replace(own, **{name: getattr(own, name)[rows] for name in by_shock})  # type: ignore[type-var]


class HasLayout(Protocol[Own]):
    layout: Layout[Own]


class State:
    """`state[part]` is that part's own state. This is all that a sweep carries over."""

    def __init__(self, own: Mapping[Any, Any], residuals: Array, relaxation: float) -> None:
        self._own = dict(own)
        self.residuals = residuals  # the data less the mean, (n, T)
        self.relaxation = relaxation  # of the normal draws that are over-relaxed (Adler, 1981)

    def __getitem__(self, part: HasLayout[Own]) -> Own:
        own: Own = self._own[part]
        return own

    def __setitem__(self, part: HasLayout[Own], own: Own) -> None:
        self._own[part] = own

    def view(self) -> "State":
        """With the same arrays; a part's state can be replaced in it alone."""
        return State(self._own, self.residuals, self.relaxation)
