"""Names for the array types that pass between layers."""

from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]
