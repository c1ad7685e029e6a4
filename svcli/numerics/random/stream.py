"""A numpy generator that compiled code takes at no cost, and steps in line.

Passing numba an ordinary one takes as long as thousands of draws. The draws are numpy's own.
"""

from typing import Any, ClassVar

from numpy.random import SFC64, Generator


class Stream(Generator):
    _numba_type_: ClassVar[Any]  # set by `compiler.streams`

    def __init__(self, source: SFC64) -> None:
        super().__init__(source)
        self.address = source.ctypes.state_address

    def __reduce__(self) -> Any:
        return Stream, (self.bit_generator,)
