"""Solve the nine systems of Strekalovsky and Orlov with SciPy's least_squares.

The argument is a JSON file with a list of starts for each system. One line a
system is printed: how many of them reach the tolerance, and the seconds taken.
"""

import json
import sys
import time
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import least_squares

Vector: TypeAlias = NDArray[np.float64]


def residuals(x: Vector, system: int) -> Vector:
    n = len(x)
    i = np.arange(1, n + 1)
    left = np.append(0.0, x[:-1])
    right = np.append(x[1:], 20.0 if system == 5 else 0.0)
    if system == 1:
        return (3 - 2 * x) * x + 1 - left - 2 * right
    if system == 2:
        return 3 * x - left - 2 * right - 0.1 * x**2 + 1
    if system == 3:
        return np.where(i == 1, 1 - x, 10 * (i - 1) * (x - left) ** 2)
    if system == 4:
        return np.where(i % 2 == 1, 1 - x, 10 * (x - left**2))
    if system == 5:
        return 3 * x * (right - 2 * x + left) + (right - left) ** 2 / 4
    if system == 6:
        return x - 0.1 * np.roll(x, -1) ** 2
    if system == 7:
        return 2 * x - left - right + (x + i / (n + 1) + 1) ** 3 / (2 * (n + 1) ** 2)
    if system == 8:
        return left - 2 * x + right - np.exp(x) / (n + 1) ** 2
    return x - (np.sum(x**3) + i) / (2 * n)


def solves(system: int, start: list[float]) -> bool:
    # The default tolerances stop short of a residual of 1e-6 at a singular root.
    fit = least_squares(residuals, start, args=(system,), ftol=1e-12, xtol=1e-14, gtol=1e-14)
    return bool(np.sum(np.abs(fit.fun)) <= 1e-6)


def main() -> None:
    with open(sys.argv[1], encoding="utf-8") as file:
        all_starts = json.load(file)
    for system, starts in enumerate(all_starts, 1):
        began = time.perf_counter()
        solved = sum(solves(system, start) for start in starts)
        print(solved, time.perf_counter() - began)


if __name__ == "__main__":
    main()
