"""BLAS and LAPACK for compiled code. Pass arrays as `.ctypes`, and scalars by `ref`."""

from svcli.numerics.compiler.jit import primitives

LOWER = ord("U")  # Fortran reads a C matrix as its transpose
PLAIN, TRANSPOSED = ord("N"), ord("T")

ref, dgemm, dsyrk, dpotrf, dsyev = primitives("routines", "ref dgemm dsyrk dpotrf dsyev")
