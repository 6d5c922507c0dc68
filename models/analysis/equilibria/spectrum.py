"""Linear algebra on one small matrix, without LAPACK, whose overhead would be most of a map's time."""

import cmath
import math
from typing import NamedTuple

import numpy as np

from parasitoid_lab.models.analysis.tolerances import UNIT
from parasitoid_lab.models.computing.inner import inlined, inner

_ITERATIONS = 60  # of Laguerre's method, which mostly needs four
_CLOSE = 1e-6  # a step this small, relative to the root, leaves an error of about its cube
_ROUNDING = 1e-14  # in a polynomial's value, which is all that is left of it at a double root


class Scratch(NamedTuple):
    """Room to work in, for functions that cannot allocate. Each has a row for every variable."""

    matrix: np.ndarray
    power: np.ndarray
    product: np.ndarray
    polynomial: np.ndarray


@inlined
def solve_in_place(matrix: np.ndarray, vector: np.ndarray, size: int) -> None:
    """Gaussian elimination. `vector` becomes the solution."""
    for k in range(size):
        pivot = k
        for row in range(k + 1, size):
            pivot = row if abs(matrix[row, k]) > abs(matrix[pivot, k]) else pivot
        if pivot != k:
            for j in range(size):
                matrix[k, j], matrix[pivot, j] = matrix[pivot, j], matrix[k, j]
            vector[k], vector[pivot] = vector[pivot], vector[k]
        matrix[k, k] = 1.0 / matrix[k, k]
        for row in range(k + 1, size):
            factor = matrix[row, k] * matrix[k, k]
            for j in range(k + 1, size):
                matrix[row, j] -= factor * matrix[k, j]
            vector[row] -= factor * vector[k]
    for k in range(size - 1, -1, -1):
        for j in range(k + 1, size):
            vector[k] -= matrix[k, j] * vector[j]
        vector[k] *= matrix[k, k]


@inner
def _characteristic(degree: int, scratch: Scratch) -> None:
    """Fill in the polynomial of `scratch.matrix`, by the method of Faddeev and LeVerrier."""
    matrix, power, product, polynomial = scratch
    for i in range(degree):
        for j in range(degree):
            power[i, j] = i == j
    polynomial[0] = 1.0
    for k in range(1, degree + 1):
        trace = 0.0
        for i in range(degree):
            for j in range(degree):
                total = 0.0
                for between in range(degree):
                    total += matrix[i, between] * power[between, j]
                product[i, j] = total
            trace += product[i, i]
        polynomial[k] = -trace / k
        for i in range(degree):
            for j in range(degree):
                power[i, j] = product[i, j] - (i == j) * trace / k


@inlined
def _times(a: complex, b: complex) -> complex:
    """Without the checks for infinities that make Python's own product slow."""
    return complex(a.real * b.real - a.imag * b.imag, a.real * b.imag + a.imag * b.real)


@inlined
def _square(z: complex) -> float:
    return z.real * z.real + z.imag * z.imag


@inlined
def _at(polynomial: np.ndarray, degree: int, z: complex) -> tuple[complex, complex, complex]:
    """Its value, its slope and half its curvature."""
    value, slope, curve = polynomial[0], 0j, 0j
    for k in range(1, degree + 1):
        curve, slope = _times(curve, z) + slope, _times(slope, z) + value
        value = _times(value, z) + polynomial[k]
    return value, slope, curve


@inner
def _small_root(polynomial: np.ndarray, degree: int) -> complex:
    """Laguerre's method from 0, whose first step is exact up to a quadratic."""
    if degree == 1:
        return complex(-polynomial[1])
    z = 0j
    for iteration in range(_ITERATIONS if degree > 2 else 1):
        value, slope, curve = _at(polynomial, degree, z)
        if value == 0:
            break
        squared = _times(slope, slope) * (degree - 1) - _times(value, curve) * (2 * degree)
        spread = cmath.sqrt(squared * (degree - 1))
        below = slope + (spread if _square(slope + spread) > _square(slope - spread) else -spread)
        move = 0.6 + 0.8j  # any way off a point where the polynomial is flat
        if _square(below) > 0.0:
            move = _times(value, below.conjugate()) * (degree / _square(below))
        z -= move if iteration % 8 < 7 else 0.5 * move  # a short step breaks a rare cycle
        if _square(move) < _CLOSE**2 * _square(z):
            break
    return z


@inner
def spectrum(degree: int, scratch: Scratch) -> tuple[float, bool, bool]:
    """What matters of the eigenvalues of the first `degree` rows and columns of `scratch.matrix`.

    Returns:
        The size of the largest that is not 1, whether one is 1, and whether one is real and above 1.
    """
    _characteristic(degree, scratch)
    polynomial, largest, has_one, has_above_one = scratch.polynomial, 0.0, False, False
    while degree:
        value, slope, _ = _at(polynomial, degree, 1.0 + 0j)
        if math.sqrt(_square(value)) < UNIT * math.sqrt(_square(slope)) + _ROUNDING:
            root, has_one = 1.0 + 0j, True
        else:
            root = _small_root(polynomial, degree)
            largest = max(largest, _square(root))
            has_above_one |= root.real > 1.0 and abs(root.imag) < UNIT
        for k in range(1, degree):
            polynomial[k] += _times(polynomial[k - 1], root)
        degree -= 1
    return math.sqrt(largest), has_one, has_above_one
