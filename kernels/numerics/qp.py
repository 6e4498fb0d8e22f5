"""A dense, strictly convex quadratic programme, by the dual active-set method.

Goldfarb and Idnani (1983), Math. Programming 27, 1-33.
"""

import math

import numpy as np

from moodesign.kernels import Floats, kernel

TOLERANCE = 1e-12


@kernel
def solve_qp(B: Floats, c: Floats, A: Floats, b: Floats, x: Floats, multipliers: Floats) -> bool:
    """Minimise x'Bx/2 + c'x subject to Ax <= b, with rows of A of about unit length.

    Fills `x` and `multipliers`. False if the constraints contradict or B is not positive definite.
    """
    n, m = len(c), len(b)
    J, R, d, r = np.zeros((n, n)), np.zeros((n, n)), np.zeros(n), np.zeros(n)
    if not _inverse_factor(B, R, J):
        return False
    for j in range(n):
        x[j] = 0.0
        for i in range(n):
            d[j] += J[i, j] * c[i]
    for i in range(n):
        for j in range(n):
            x[i] -= J[i, j] * d[j]
    for k in range(m):
        multipliers[k] = 0.0
    active, count, entering = np.zeros(n, np.int64), 0, -1

    for _ in range(10 * (n + m)):
        if entering < 0:
            worst = TOLERANCE
            for k in range(m):
                if multipliers[k] == 0.0:
                    excess = _excess(A, b, x, k)
                    if excess > worst:
                        worst, entering = excess, k
            if entering < 0:
                return True
        free, whole = 0.0, 0.0
        for j in range(n):
            d[j] = 0.0
            for i in range(n):
                d[j] -= J[i, j] * A[entering, i]
            whole += d[j] * d[j]
            free += d[j] * d[j] if j >= count else 0.0
        dual_step, leaving = math.inf, -1
        for j in range(count - 1, -1, -1):
            r[j] = d[j]
            for k in range(j + 1, count):
                r[j] -= R[j, k] * r[k]
            r[j] /= R[j, j]
            if r[j] > 0.0 and multipliers[active[j]] / r[j] < dual_step:
                dual_step, leaving = multipliers[active[j]] / r[j], j
        full_step = _excess(A, b, x, entering) / free if free > 1e-20 * whole else math.inf
        step = min(dual_step, full_step)
        if not step < math.inf:
            return False
        if full_step < math.inf:
            for i in range(n):
                for j in range(count, n):
                    x[i] += step * J[i, j] * d[j]
        for j in range(count):
            multipliers[active[j]] -= step * r[j]
        multipliers[entering] += step

        if full_step <= dual_step:
            for j in range(n - 1, count, -1):
                d[j - 1] = _rotate(J, R, j - 1, 0, d[j - 1], d[j])
            for j in range(count + 1):
                R[j, count] = d[j]
            active[count] = entering
            count, entering = count + 1, -1
        else:
            multipliers[active[leaving]] = 0.0
            count -= 1
            for j in range(leaving, count):
                active[j] = active[j + 1]
                for i in range(j + 2):
                    R[i, j] = R[i, j + 1]
            for j in range(leaving, count):
                _rotate(J, R, j, count, R[j, j], R[j + 1, j])
    return False


@kernel
def _excess(A: Floats, b: Floats, x: Floats, k: int) -> float:
    total = -b[k]
    for i in range(len(x)):
        total += A[k, i] * x[i]
    return float(total)


@kernel
def _inverse_factor(B: Floats, L: Floats, J: Floats) -> bool:
    """With B = LL', fills J with the inverse of L'."""
    n = len(B)
    for i in range(n):
        for j in range(i + 1):
            total = B[i, j]
            for k in range(j):
                total -= L[i, k] * L[j, k]
            if i == j and not total > 0.0:
                return False
            L[i, j] = math.sqrt(total) if i == j else total / L[j, j]
    for j in range(n):
        for i in range(j, n):
            total = 1.0 if i == j else 0.0
            for k in range(j, i):
                total -= L[i, k] * J[j, k]
            J[j, i] = total / L[i, i]
    return True


@kernel
def _rotate(J: Floats, R: Floats, j: int, columns: int, a: float, b: float) -> float:
    """The Givens rotation that folds b into a, on columns j and j + 1 of J and those rows of R."""
    length = math.sqrt(a * a + b * b)
    if length > 0.0:
        cos, sin = a / length, b / length
        for i in range(len(J)):
            J[i, j], J[i, j + 1] = cos * J[i, j] + sin * J[i, j + 1], cos * J[i, j + 1] - sin * J[i, j]
        for k in range(j, columns):
            R[j, k], R[j + 1, k] = cos * R[j, k] + sin * R[j + 1, k], cos * R[j + 1, k] - sin * R[j, k]
    return length
