"""Linear algebra on one small matrix, without LAPACK, whose overhead would be most of a map's time."""

import cmath
import math
from typing import Any

from parasitoid_lab.models.analysis.tolerances import UNIT
from parasitoid_lab.models.computing.inner import inner

_ITERATIONS = 60  # of Laguerre's method, which mostly needs four


@inner
def solve_in_place(matrix: Any, vector: Any, size: int) -> None:
    """Gaussian elimination. `vector` becomes the solution."""
    for k in range(size):
        pivot = k
        for row in range(k + 1, size):
            pivot = row if abs(matrix[row, k]) > abs(matrix[pivot, k]) else pivot
        for j in range(k, size):
            matrix[k, j], matrix[pivot, j] = matrix[pivot, j], matrix[k, j]
        vector[k], vector[pivot] = vector[pivot], vector[k]
        for row in range(k + 1, size):
            factor = matrix[row, k] / matrix[k, k]
            for j in range(k + 1, size):
                matrix[row, j] -= factor * matrix[k, j]
            vector[row] -= factor * vector[k]
    for k in range(size - 1, -1, -1):
        for j in range(k + 1, size):
            vector[k] -= matrix[k, j] * vector[j]
        vector[k] /= matrix[k, k]


@inner
def _characteristic(matrix: Any, variables: int, size: int, scratch: Any) -> int:
    """The polynomial of the part for some variables, by Faddeev and LeVerrier. Returns its degree."""
    part, power, product = scratch.matrices[0], scratch.matrices[1], scratch.matrices[2]
    degree = 0
    for i in range(size):
        if variables >> i & 1:
            count = 0
            for j in range(size):
                if variables >> j & 1:
                    part[degree, count], power[degree, count] = matrix[i, j], i == j
                    count += 1
            degree += 1
    scratch.polynomial[0] = 1.0
    for k in range(1, degree + 1):
        trace = 0.0
        for i in range(degree):
            for j in range(degree):
                total = 0.0
                for inner_index in range(degree):
                    total += part[i, inner_index] * power[inner_index, j]
                product[i, j] = total
            trace += product[i, i]
        scratch.polynomial[k] = -trace / k
        for i in range(degree):
            for j in range(degree):
                power[i, j] = product[i, j] - (i == j) * trace / k
    return degree


@inner
def _at(polynomial: Any, degree: int, z: complex) -> tuple[complex, complex, complex]:
    """Its value, its slope and half its curvature."""
    value, slope, curve = polynomial[0], 0j, 0j
    for k in range(1, degree + 1):
        value, slope, curve = value * z + polynomial[k], slope * z + value, curve * z + slope
    return value, slope, curve


@inner
def _square(z: complex) -> float:
    return z.real * z.real + z.imag * z.imag


@inner
def _small_root(polynomial: Any, degree: int) -> complex:
    """Laguerre's method from 0, whose first step is exact up to a quadratic."""
    z = 0j
    for iteration in range(_ITERATIONS if degree > 2 else 1):
        value, slope, curve = _at(polynomial, degree, z)
        if value == 0:
            break
        spread = cmath.sqrt(
            (degree - 1) * ((degree - 1) * slope * slope - 2 * degree * value * curve)
        )
        below = (
            slope + spread if _square(slope + spread) > _square(slope - spread) else slope - spread
        )
        move = (
            degree * value * below.conjugate() * (1.0 / _square(below))
            if _square(below) > 0.0
            else 0.6 + 0.8j
        )
        z -= move if iteration % 8 < 7 else 0.5 * move  # a short step breaks a rare cycle
        if _square(move) < 1e-16 * _square(z):
            break
    return z


@inner
def radius(matrix: Any, variables: int, size: int, scratch: Any) -> tuple[float, bool]:
    """The spectral radius over some variables without any eigenvalue of 1, and whether there is one."""
    degree, polynomial = _characteristic(matrix, variables, size, scratch), scratch.polynomial
    largest, line = 0.0, False
    while degree:
        value, slope, _ = _at(polynomial, degree, 1.0 + 0j)
        if math.sqrt(_square(value)) < UNIT * math.sqrt(_square(slope)) + 1e-14:
            root, line = 1.0 + 0j, True
        else:
            root = _small_root(polynomial, degree)
            largest = max(largest, _square(root))
        for k in range(1, degree):
            polynomial[k] += polynomial[k - 1] * root
        degree -= 1
    return math.sqrt(largest), line
