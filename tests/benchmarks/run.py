"""Times the library beside plain baselines: python tests/benchmarks/run.py"""

import platform
import timeit

import numpy as np
from scipy import stats

import fishcount as fc


def linear_scan(t, n, s):
    """Exact limits by testing each N in turn, a block at a time."""
    kept = []
    for start in range(t + n - s, 10**9, 20_000):
        N = np.arange(start, start + 20_000)
        chances = np.exp(stats.hypergeom.logpmf(np.arange(s + 1)[:, None], N, t, n))
        so_few, so_many = chances.sum(axis=0), 1 - chances[:-1].sum(axis=0)
        kept.extend(N[(so_few >= 0.025) & (so_many >= 0.025)])
        if so_many[-1] < 0.025:
            return kept[0], kept[-1]


def exact(t, n, s):
    return fc.petersen(marked=t, examined=n, recaptured=s).interval()


CASES = {
    "exact interval, 10,000 x 10,000, 100 recaptured": lambda: exact(10_000, 10_000, 100),
    "  baseline: a linear scan": lambda: linear_scan(10_000, 10_000, 100),
    "exact interval, population of a billion": lambda: exact(10**6, 10**6, 1_000),
}


def best_seconds(call):
    timer = timeit.Timer(call)
    number, first = timer.autorange()
    return min([first, *timer.repeat(4 if first < 2 else 0, number)]) / number


if __name__ == "__main__":
    print(f"Python {platform.python_version()}, NumPy {np.__version__}, {platform.machine()}")
    for name, call in CASES.items():
        print(f"{name:<60}{1000 * best_seconds(call):>12,.2f} ms", flush=True)
