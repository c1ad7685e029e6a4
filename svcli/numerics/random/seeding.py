"""From a seed to independent generators."""

from numpy.random import SFC64, Generator, SeedSequence

from svcli.numerics.random.stream import Stream


def make_generator(seed: int, *stream: int) -> Generator:
    """An independent generator for each `stream` of a seed."""
    return Stream(SFC64(SeedSequence(seed, spawn_key=stream)))
