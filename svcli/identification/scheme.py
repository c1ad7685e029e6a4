"""What every scheme takes and gives."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from svcli.arrays import Array
from svcli.models.core.model import Model
from svcli.models.core.system import System, permutation
from svcli.parts.draws import Draws


@dataclass(frozen=True)
class ReducedForm:
    """A batch of a model's draws at some dates."""

    model: Model
    draws: Draws
    dates: Array

    @cached_property
    def system(self) -> System:
        return self.model.reduced_form(self.draws, self.dates)

    @cached_property
    def residuals(self) -> Array:
        """Of the system, at all dates: (D, T, m)."""
        return self.model.innovations(self.draws)


class Identified(NamedTuple):
    """The system with the scheme's impact as its `loading`, and each draw's log weight (D).

    A weight is one, or else zero for a draw that the scheme rejects, whose impact is NaN.
    """

    system: System
    log_weights: Array


class Scheme(ABC):
    """`order` names the shocks of a recursive scheme, if they are not in the model's order."""

    def __init__(self, order: Sequence[str] = ()) -> None:
        self.order = tuple(order)

    @abstractmethod
    def identify(self, form: ReducedForm) -> Identified: ...

    def positions(self, names: tuple[str, ...]) -> Array:
        return permutation(self.order or names, names, "--order")


def unweighted(system: System) -> Identified:
    return Identified(system, np.zeros(len(system.loading)))
