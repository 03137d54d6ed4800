"""What each figure with sliders must say at one setting, worked out here from the library.

Each function has its figure's name. It returns the page, what each slider should show, and
the words that must then stand under the figure.
"""

import numpy as np

import fishcount as fc


def front_crews():
    found = np.random.default_rng(1938).hypergeometric(4_416, 13_342 - 4_416, 500, 20)
    crews = fc.petersen(marked=4_416, examined=500, recaptured=found).estimate
    return "index", ["500"], [f"from {crews.min():,.0f} to {crews.max():,.0f} fish"]


def removal_steepness():
    stream = fc.removal([100, 60, 36])
    low, high = stream.interval()
    words = ["100, 60 and 36", f"{stream.abundance:,.0f} fish", f"from {low:,.0f} to {high:,.0f}"]
    return "cultus-lake/removal", ["60", "3"], words


def likelihood_arriving():
    from scipy import optimize, stats

    y = np.random.default_rng(3).permutation(np.arange(4_735) < 1_519)[:50].sum()
    cut = stats.binom.logpmf(y, 50, y / 50) - 1.92
    low = optimize.brentq(lambda p: stats.binom.logpmf(y, 50, p) - cut, 0.001, y / 50)
    return "primers/likelihood", ["3", "50"], [f"{y} of 50", f"runs from {low:.3f} to"]


def rates_harder():
    # The year is lived through in short steps, and Baranov's equation is not used.
    alive = 1_000 * (1 - (1.2 + 0.5) / 100_000) ** np.arange(100_000)
    caught, died = 1.2 * alive.mean(), 0.5 * alive.mean()
    words = [f"{caught:.0f} are caught", f"{died:.0f} die", f"{alive[-1]:.0f} survive"]
    return "primers/mortality", ["1.2", "0.5"], words


def petersen_again():
    found = np.random.default_rng(1).hypergeometric(100, 9_900, 500, 500)[:240]
    # With no tag found, the lower limit is above 10,000, and the library warns.
    low, high = fc.petersen(marked=100, examined=500, recaptured=found[found > 0]).interval()
    misses = 240 - np.sum((low <= 10_000) & (high >= 10_000))
    return "cultus-lake/petersen", ["12", "exact"], ["The exact", f"in {misses} of 240"]


def petersen_recaptures():
    study = fc.petersen(marked=1_000, examined=1_000, recaptured=20)
    low, high = np.array(study.interval()) / study.estimate
    words = ["Tag 1,000 fish", f"{1 - low:.0%} below it and {high - 1:.0%} above"]
    return "cultus-lake/petersen", ["20", "50,000"], words


def growth_sliders():
    age = np.array([1, 2, *np.arange(3.3, 14)])
    length = [15.40, 28.03, 41.18, 46.20, 48.23, 50.26, 51.82, 54.27]
    length += [56.98, 58.93, 59.00, 60.91, 61.83]
    yours = np.sum((length + 58.5 * np.expm1(-0.37 * age)) ** 2)
    best = np.sum((length - fc.growth_curve(age=age, length=length).predict(age).estimate) ** 2)
    return "bluefin/growth", ["0.37", "58.5"], [f"is {yours:.1f} cm²", f"has {best:.1f} cm²"]


def fishing_two_faults():
    S = 0.8 * np.exp(-0.6)  # of the tags, when a fifth are shed each year
    row = np.round(1e6 * 0.5 * 0.4 / -np.log(S) * (1 - S) * S ** np.arange(4))
    tags = fc.RecoveryMatrix([1e6] * 2, [row, row[:3]])
    found = fc.instantaneous_rates(tags, reporting_rate=0.4, fishing="~ 1").estimates
    F, M, S = (found[name][0] for name in ["fishing_mortality", "natural_mortality", "survival"])
    return "trout/fishing", ["20%", "0.4"], [f"F = {F:.2f}, M = {M:.2f} and a survival of {S:.2f}"]


def stock_convergence():
    def alive(F, M):
        catch = [599, 860, 1071, 269, 69, 25, 8]
        cohort = fc.cohort_analysis(catch, natural_mortality=M, terminal_fishing_mortality=F)
        return cohort.by_year().abundance

    now, first = alive(1.5, 0.3), alive(0.5, 0.2)
    old = f"Age 6: {now[6]:.1f} million, {1 - now[6] / first[6]:.1%} below"
    young = f"Age 0: {now[0]:,.0f} million, {now[0] / first[0] - 1:.1%} above"
    return "cohorts/stock", ["1.5", "0.3"], [old, young]


def captures_pond():
    capture = [0.3, 0.3, 0.3, 0.6, 0.3, 0.3, 0.3]
    pond = fc.simulate.open_population(
        recruits=[1_000] + [300] * 6, survival=0.7, capture=capture, seed=1
    )
    year = fc.jolly_seber(pond.seen).to_frame().query("parameter == 'abundance'").iloc[2]
    words = [f"catch {pond.seen.summary().n[3]:,.0f} of the {pond.abundance[3]:,} fish"]
    words += [f"is {year.estimate:,.0f},", f"from {year.low:,.0f} to {year.high:,.0f}"]
    return "first-and-last/captures", ["0.60", "0.30"], words


def exploitation_sliders():
    F, X = 0.4, 0.7
    S = np.exp(-F - X)
    total = 951 * F / (F + X) * (1 - S**6)  # Baranov's equation, over six years
    words = [f"give {total:.0f} returns", f"has {S:.0%} as many"]
    return "bluefin/exploitation", ["0.40", "0.7"], words
