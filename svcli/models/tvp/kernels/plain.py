"""The plain NumPy twin of `design`, for readers and tests."""

import numpy as np

from svcli.arrays import Array


def whitened_var(
    impact: Array, precision: Array, regressors: Array, values: Array
) -> tuple[Array, Array]:
    whiteners = (impact * np.sqrt(precision)[:, None]).transpose(2, 0, 1)
    design = np.vstack([np.kron(w, x) for w, x in zip(whiteners, regressors, strict=True)])
    return design, np.einsum("tij,tj->ti", whiteners, values).ravel()
