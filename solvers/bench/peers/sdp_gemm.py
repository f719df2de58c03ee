"""Prints the least time, in seconds, that OpenBLAS takes for a product of two n by n matrices."""

import ctypes
import random
import sys
import time

ROW_MAJOR, NO_TRANSPOSE = 101, 111


def least_seconds(n: int, repeats: int) -> float:
    dgemm = ctypes.CDLL("libopenblas.so.0").cblas_dgemm
    matrix = ctypes.c_double * (n * n)
    a, b, c = (matrix(*(random.random() for _ in range(n * n))) for _ in range(3))
    one, zero = ctypes.c_double(1), ctypes.c_double(0)
    least = float("inf")
    for _ in range(repeats):
        start = time.perf_counter()
        dgemm(ROW_MAJOR, NO_TRANSPOSE, NO_TRANSPOSE, n, n, n, one, a, n, b, n, zero, c, n)
        least = min(least, time.perf_counter() - start)
    return least


if __name__ == "__main__":
    print(least_seconds(int(sys.argv[1]), int(sys.argv[2])))
