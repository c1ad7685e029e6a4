"""A part of a model, and a step of a sweep."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Generic

from numpy.random import Generator

from svcli.parts.draws import View
from svcli.parts.panel import Panel
from svcli.parts.state import Layout, NoState, Own, State

Rates = dict[str, float]  # the acceptance rate of each Metropolis or Hamiltonian move, by name
Step = Callable[[State, Generator], Rates]  # changes the state in place; known by its name


class Part(ABC, Generic[Own]):
    """A piece of a model, with its prior and its own state.

    `coordinates` labels any dimension of its draws besides `date`, `variable` and `shock`.
    """

    def __init__(self, panel: Panel, layout: Layout[Own]) -> None:
        self.panel, self.layout = panel, layout
        self.coordinates: dict[str, Sequence[str]] = {}

    @abstractmethod
    def start(self, rng: Generator) -> Own:
        """A dispersed starting point."""

    @abstractmethod
    def draw_prior(self, rng: Generator) -> Own:
        """An exact draw from the prior, less the factor that a floor puts on it."""

    def adapt(self, own: Own, sweep: int, warmup: int) -> None:
        """Tune, after each sweep of the warm-up (counted from zero)."""

    def parameters(self) -> dict[str, View]:
        """What `summary` shows."""
        return {}

    def paths(self) -> dict[str, View]:
        """What `vol --what` shows, by date."""
        return {}


class Fixed(Part[NoState]):
    """A part with nothing to draw."""

    def __init__(self, panel: Panel) -> None:
        super().__init__(panel, Layout(NoState))

    def start(self, rng: Generator) -> NoState:
        return NoState()

    def draw_prior(self, rng: Generator) -> NoState:
        return NoState()


def mean_rates(each: Sequence[Rates]) -> Rates:
    """Of moves that were made several times."""
    names = dict.fromkeys(name for rates in each for name in rates)
    found = ([rates[name] for rates in each if name in rates] for name in names)
    return {name: sum(rates) / len(rates) for name, rates in zip(names, found, strict=True)}
