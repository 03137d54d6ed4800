"""Times the library beside plain baselines: python tests/benchmarks/run.py"""

import platform
import timeit
import warnings

import numpy as np
from scipy import optimize, stats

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


def finite_difference_m2(tags):
    """M2 by a general optimiser, with no derivatives given."""
    k, years = tags.recovered.shape
    lag = np.arange(years) - np.arange(k)[:, None]
    never = tags.released - tags.recovered.sum(axis=1)

    def cost(rates):
        chance = rates[0] ** np.maximum(lag, 0) * rates[1:]
        missed = np.maximum(1 - (chance * (lag >= 0)).sum(axis=1), 1e-9)
        return -(tags.recovered * np.log(chance)).sum() - never @ np.log(missed)

    return optimize.minimize(cost, [0.5] + [0.05] * years, bounds=[(1e-6, 1)] * (years + 1))


def m1_with_errors(tags):
    fit = fc.band_recovery(fc.RecoveryMatrix(tags.released, tags.recovered))
    return fit.estimates, fit.standard_errors


def histories(size):
    caught = np.random.default_rng(1).random((size, 10)) < 0.4
    caught[~caught.any(axis=1), 0] = True
    return caught.astype(int)


def jolly_seber(caught):
    return fc.jolly_seber(fc.CaptureHistories(caught))


def summary_by_loop(caught):
    n, m, r, z = np.zeros((4, caught.shape[1]), int)
    for row in caught:
        times = np.flatnonzero(row)
        n[times] += 1
        m[times[1:]] += 1
        r[times[:-1]] += 1
        z[times[0] : times[-1]] += 1 - row[times[0] : times[-1]]
    return fc.jolly_seber(fc.CaptureSummary(n=n, m=m, R=n, r=r, z=z))


HISTORIES = histories(10_000_000)
RATES = {"survival": 0.6, "recovery": 0.07, "seed": 1}
NINE_YEARS = fc.simulate.recoveries(released=[760] * 9, **RATES)
MANY_STUDIES = fc.simulate.recoveries(released=[2000] * 10, repeats=100_000, **RATES)
ONE_STUDY = fc.simulate.recoveries(released=[2000] * 10, **RATES)

CASES = {
    "exact interval, 10,000 x 10,000, 100 recaptured": lambda: exact(10_000, 10_000, 100),
    "  baseline: a linear scan": lambda: linear_scan(10_000, 10_000, 100),
    "exact interval, population of a billion": lambda: exact(10**6, 10**6, 1_000),
    "M2, 9 by 9": lambda: fc.band_recovery(NINE_YEARS, "M2"),
    "  baseline: finite differences": lambda: finite_difference_m2(NINE_YEARS),
    "M1 with errors, 100,000 ten-year studies": lambda: m1_with_errors(MANY_STUDIES),
    "  baseline: one study, to be repeated 100,000 times": lambda: m1_with_errors(ONE_STUDY),
    "Jolly-Seber, 100,000 histories": lambda: jolly_seber(HISTORIES[:100_000]),
    "  baseline: a loop over histories": lambda: summary_by_loop(HISTORIES[:100_000]),
    "Jolly-Seber, 1,000,000 histories": lambda: jolly_seber(HISTORIES[:1_000_000]),
    "Jolly-Seber, 10,000,000 histories": lambda: jolly_seber(HISTORIES),
}


def best_seconds(call):
    timer = timeit.Timer(call)
    number, first = timer.autorange()
    return min([first, *timer.repeat(4 if first < 2 else 0, number)]) / number


if __name__ == "__main__":
    warnings.simplefilter("ignore", fc.FishcountWarning)
    print(f"Python {platform.python_version()}, NumPy {np.__version__}, {platform.machine()}")
    for name, call in CASES.items():
        print(f"{name:<60}{1000 * best_seconds(call):>12,.2f} ms", flush=True)
