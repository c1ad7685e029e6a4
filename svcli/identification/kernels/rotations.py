"""Random orthonormal columns under zero and sign restrictions (Arias and others, 2018)."""

import math

import numpy as np
from numpy.random import Generator

from svcli.arrays import Array
from svcli.numerics.compiler.jit import jit
from svcli.numerics.simd.elementary import add_multiple, dot


@jit
def _orthonormalize(basis: Array, count: int, vector: Array) -> bool:
    """Put the part of `vector` outside the first `count` rows of `basis` in its next row."""
    fresh = basis[count]
    for a in range(vector.size):
        fresh[a] = vector[a]
    for b in range(count):
        add_multiple(fresh, -dot(fresh, basis[b]), basis[b])
    length = math.sqrt(dot(fresh, fresh))
    for a in range(vector.size):
        fresh[a] /= length
    return length > 1e-10 * math.sqrt(dot(vector, vector))


@jit
def _try(
    rows: Array, owners: Array, signs: Array, normals: Array, basis: Array, out: Array
) -> bool:
    for shock in range(normals.shape[0]):
        count = 0
        for earlier in range(shock):
            count += _orthonormalize(basis, count, out[earlier])
        for r in range(owners.size):
            if owners[r] == shock and signs[r] == 0:
                count += _orthonormalize(basis, count, rows[r])
        if not _orthonormalize(basis, count, normals[shock]):
            return False
        side = 0.0  # a column that fails every sign passes when it is turned round
        for r in range(owners.size):
            if owners[r] == shock and signs[r] != 0:
                response = signs[r] * dot(rows[r], basis[count])
                side = side or math.copysign(1.0, response)
                if not side * response > 0.0:
                    return False
        for a in range(out.shape[1]):
            out[shock, a] = side * basis[count, a]
    return True


@jit
def draw_rotations(
    rng: Generator, rows: Array, owners: Array, signs: Array, tries: int, rotations: Array
) -> int:
    """Fill `rotations` (dates, shocks, n), or leave NaN; return how many candidates were tried.

    `rows[t, r] @ rotations[t, owners[r]]` must have the sign `signs[r]`, or be zero. Every date
    goes through the same candidates and takes the first that passes, so a date's rotation does
    not depend on which other dates are asked for.
    """
    dates, shocks, size = rotations.shape
    candidates, basis = np.empty((tries, shocks, size)), np.empty((size + 1, size))
    made = tried = 0
    for t in range(dates):
        passed = False
        for number in range(tries):
            if number == made:
                for j in range(shocks):
                    for a in range(size):
                        candidates[made, j, a] = rng.standard_normal()
                made += 1
            tried += 1
            passed = _try(rows[t], owners, signs, candidates[number], basis, rotations[t])
            if passed:
                break
        if not passed:
            rotations[t, 0, 0] = np.nan
            break
    return tried
