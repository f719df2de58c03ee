"""SciPy's SLSQP, with exact gradients, on the 8-norm ball or a k-ellipse.

Usage: homotopy_slsqp.py ball|ellipse N K. Prints the seconds and the maximum.
"""

import sys
import time

import numpy as np
from scipy.optimize import minimize


def main(kind: str, n: int, k: int) -> None:
    c = np.sin(np.arange(1, n + 1))
    foci = np.sin(np.outer(np.arange(2, k + 2), np.arange(2, n + 2)) ** 2.0)

    def slack(x: np.ndarray) -> float:
        if kind == "ball":
            return 1 - np.linalg.norm(x, 8)
        return k * np.sqrt(n) - np.linalg.norm(x - foci, axis=1).sum()

    def gradient(x: np.ndarray) -> np.ndarray:
        if kind == "ball":
            return -((x / np.linalg.norm(x, 8)) ** 7)
        return -((x - foci) / np.linalg.norm(x - foci, axis=1)[:, None]).sum(axis=0)

    began = time.perf_counter()
    result = minimize(
        lambda x: -c @ x,
        c / np.linalg.norm(c),
        jac=lambda x: -c,
        constraints={"type": "ineq", "fun": slack, "jac": gradient},
        method="SLSQP",
        options={"maxiter": 2000, "ftol": 1e-8},
    )
    print(time.perf_counter() - began, -result.fun)


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]), int(sys.argv[3]))
