import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats
from scipy.special import xlogy

import fishcount as fc
from fishcount.survival import _log_linear

# Robson and Youngs' first three releases, with the numbers tagged from Hoenig et al. (1998).
TROUT = fc.RecoveryMatrix(
    [1048, 844, 989],
    [
        [72, 44, 8, 9, 4, 4, 1, 1, 1, 0],
        [74, 30, 20, 7, 4, 2, 1, 0, 0],
        [54, 48, 13, 23, 5, 4, 2, 0],
    ],
    first_year=1960,
)
RATES = {"survival": [0.5, 0.7, 0.6, 0.5], "recovery": [0.1, 0.2, 0.15, 0.1, 0.2]}
ADULTS = fc.simulate.recoveries(released=[900, 700, 800, 600], n_years=5, seed=1, **RATES)
YOUNG = fc.simulate.recoveries(
    released=[800] * 4,
    n_years=5,
    first_year_survival=0.4,
    first_year_recovery=0.25,
    seed=2,
    **RATES,
)
MODELS = ["M0", "M1", "M2", "M3", "H1"]
NAMES = {
    "S": "survival",
    "f": "recovery",
    "f_star": "first_year_recovery",
    "S_young": "young_survival",
    "f_young": "young_recovery",
}
quiet = pytest.mark.filterwarnings("ignore::fishcount.FishcountWarning")


def fit_of(model, tags=ADULTS, young=YOUNG, **options):
    return fc.band_recovery(tags, model, young=young if model == "H1" else None, **options)


def test_robson_youngs_standard_error_of_f1():
    errors = fc.band_recovery(TROUT).standard_errors
    assert errors["recovery"][0] == pytest.approx(0.00781, abs=5e-6)


def test_sufficient_statistics_are_the_margins_of_table_5():
    table = fc.band_recovery(TROUT).sufficient_statistics()
    assert table.loc[1961].tolist() == [844, 138, 118, 210]
    assert table.at_large[1962] == 241


@pytest.mark.parametrize(
    "name", ["jiang_1991_2003", "lake_trout_1960_62", "mallard_adult", "mallard_two_age"]
)
def test_r_package_marked(reference_case, name):
    case = reference_case(f"brownie_{name}")
    given = case["input"]
    tags = fc.RecoveryMatrix(given["released"], given["recoveries"])
    young = "released_young" in given and fc.RecoveryMatrix(
        given["released_young"], given["recoveries_young"]
    )
    for model in set(MODELS) & set(case["expected"]):
        fit, expected = fit_of(model, tags, young), case["expected"][model]
        assert fit.n_parameters == expected["n_parameters"]
        assert fit.aic == pytest.approx(expected["AIC"], abs=1e-3)
        assert {NAMES[key] for key in NAMES if key in expected} == set(fit.estimates)
        for key in set(NAMES) & set(expected):
            assert fit.estimates[NAMES[key]] == pytest.approx(np.ravel(expected[key]), abs=1e-4)
            errors = np.ravel(expected[f"{key}_se"])
            assert fit.standard_errors[NAMES[key]] == pytest.approx(errors, abs=1e-4)


def plain_log_likelihood(model, rates):
    """Straight from the table of expected returns. `rates` has a row for each of NAMES."""
    S, f, f_star, young_S, young_f = rates
    S = np.full(5, S[0]) if model in ("M2", "M3") else S
    f = np.full(5, f[0]) if model == "M3" else f
    groups = [(ADULTS, S, f_star if model == "M0" else f), (YOUNG, young_S, young_f)]
    total = 0
    for tags, first_S, first_f in groups[: 1 + (model == "H1")]:
        for i, row in enumerate(tags.recovered):
            p = [first_f[i]] + [first_S[i] * S[i + 1 : j].prod() * f[j] for j in range(i + 1, 5)]
            total += xlogy(row[i:], p).sum()
            total += (tags.released[i] - row.sum()) * np.log(max(1 - sum(p), 1e-9))
    return total


def plain_maximum(model, fixed=None):
    def rates(logs):
        values = np.exp(logs).reshape(5, 5)
        if fixed:
            values[fixed[0]] = fixed[1]
        return values

    start = np.log(np.repeat([0.5, 0.1, 0.1, 0.5, 0.1], 5))
    best = optimize.minimize(
        lambda x: -plain_log_likelihood(model, rates(x)) / 1000, start, tol=1e-8
    )
    return -1000 * best.fun, dict(zip(NAMES.values(), rates(best.x), strict=True))


@pytest.mark.parametrize("model", MODELS)
def test_against_a_numerical_maximum_of_the_plain_likelihood(model):
    fit, (log_likelihood, rates) = fit_of(model), plain_maximum(model)
    assert fit.log_likelihood == pytest.approx(log_likelihood, abs=1e-4)
    for row in fit.to_frame().itertuples():
        year = 0 if row.label == "all" else row.label - 1
        assert row.estimate == pytest.approx(rates[row.parameter][year], abs=2e-4)
    never = ADULTS.released - fit.expected().iloc[:4].sum(axis=1)
    assert never.sum() == pytest.approx(ADULTS.released.sum() - ADULTS.recovered.sum(), rel=0.01)


@pytest.mark.parametrize("model", MODELS)
def test_profile_limits_are_where_the_plain_likelihood_has_fallen(model):
    fit = fit_of(model)
    for limit in fit.interval("survival", 0.9, "profile"):
        fall = fit.log_likelihood - plain_maximum(model, ((0, 0), limit[0]))[0]
        assert 2 * fall == pytest.approx(stats.chi2.ppf(0.9, 1), abs=2e-3)


@pytest.mark.parametrize("model", MODELS)
def test_covariance_against_the_numerical_delta_method(model):
    """At a million times the fitted counts, moving one tag is a derivative."""
    fitted = fit_of(model).expected().fillna(0).to_numpy()
    counts = (1e6 * fitted).round()
    released = 1e6 * np.concatenate([ADULTS.released, YOUNG.released])[: len(counts)]

    def refit(cells):
        parts = [
            fc.RecoveryMatrix(released[i : i + 4], cells[i : i + 4])
            for i in range(0, len(cells), 4)
        ]
        return fit_of(model, parts[0], parts[-1])

    expected, step = 0, 20_000
    for i, row in enumerate(counts):
        p, slopes = row[row > 0] / released[i], []
        for j in np.flatnonzero(row):
            nudge = np.zeros_like(counts)
            nudge[i, j] = step
            up, down = (refit(counts + sign * nudge).to_frame().estimate for sign in (1, -1))
            slopes.append((up - down) / (2 * step))
        multinomial = released[i] * (np.diag(p) - np.outer(p, p))
        expected += np.transpose(slopes) @ multinomial @ np.array(slopes)
    ours = refit(counts).covariance.to_numpy()
    scale = np.sqrt(np.outer(np.diag(ours), np.diag(ours)))
    assert ours / scale == pytest.approx(expected / scale, abs=2e-3)
    assert refit(counts).to_frame().se.to_numpy() ** 2 == pytest.approx(np.diag(ours))


@quiet
@pytest.mark.parametrize("model", ["M0", "M1", "H1"])
def test_the_correction_removes_the_bias_in_a_simulation(model):
    tags = fc.simulate.recoveries(released=[170] * 4, n_years=5, seed=3, repeats=40_000, **RATES)
    plain, corrected = (
        np.nanmean(fit_of(model, tags, tags, bias_corrected=flag).estimates["survival"], axis=0)
        for flag in (False, True)
    )
    assert corrected == pytest.approx(RATES["survival"][:3], abs=0.006)
    assert (plain - RATES["survival"][:3]).max() > 0.008


@pytest.mark.parametrize("model", MODELS)
def test_a_batch_equals_its_members(model):
    batch = fc.simulate.recoveries(released=[900] * 4, n_years=5, seed=4, repeats=3, **RATES)
    last = fc.RecoveryMatrix(batch.released[2], batch.recovered[2])
    many, one = fit_of(model, batch, batch), fit_of(model, last, last)
    assert many.aic[2] == pytest.approx(one.aic)
    assert many.covariance[2] == pytest.approx(one.covariance.to_numpy())
    assert many.to_frame().tail(1).low.item() == pytest.approx(one.to_frame().tail(1).low.item())


def test_overdispersion_multiplies_errors_by_its_root():
    plain, wide = fit_of("M2"), fit_of("M2", c_hat=4)
    assert wide.standard_errors["survival"] == pytest.approx(2 * plain.standard_errors["survival"])
    assert wide.qaic == pytest.approx(-plain.log_likelihood / 2 + 2 * plain.n_parameters)
    ratio = np.ptp(wide.interval(method="profile")) / np.ptp(plain.interval(method="profile"))
    assert ratio == pytest.approx(2, abs=0.02)


def test_a_cohort_with_no_returns_is_named_and_the_rest_survive():
    tags = fc.RecoveryMatrix(
        [99, 99, 9, 99], [[9, 6, 4, 2], [12, 5, 3], [0, 0], [11]], first_year=2001
    )
    with pytest.warns(fc.FishcountWarning) as caught:
        survival = fc.band_recovery(tags).estimates["survival"]
    assert "no returns from the cohort of year 2003" in str(caught[0].message)
    assert np.isfinite(survival).tolist() == [True, False, False]
    with pytest.warns(fc.FishcountWarning, match="cohort of year 2003"):
        assert np.isfinite(fc.band_recovery(tags, "M2").to_frame().se).all()


def test_a_year_with_no_returns_ends_on_a_bound_and_has_a_profile_limit():
    tags = fc.RecoveryMatrix([200, 200, 200], [[20, 0, 6], [0, 11], [22]])
    with pytest.warns(fc.FishcountWarning, match="recovery in year 2.*bound of 0"):
        fit = fc.band_recovery(tags, "M2")
    low, high = fit.interval("recovery", method="profile")
    assert (fit.estimates["recovery"][1], low[1]) == (0, 0)
    assert 0.003 < high[1] < 0.01  # about 1.92 tags among the 300 at large


@quiet
@pytest.mark.parametrize(
    "tags",
    [
        fc.simulate.recoveries(released=[760] * 50, survival=0.6, recovery=0.07, seed=1),
        fc.RecoveryMatrix([20, 2, 5, 5], [[8, 5, 1, 0, 0], [2, 0, 0, 0], [0, 1, 0], [1, 1]]),
        fc.RecoveryMatrix([30, 30, 30], [[4, 2, 1], [0, 0], [0]]),
    ],
    ids=["fifty years", "all returned", "none returned"],
)
def test_profile_limits_of_a_first_year_recovery_are_a_binomials(tags):
    fit = fc.band_recovery(tags, "M0")
    limits = fit.interval("first_year_recovery", method="profile")
    N, y = tags.released, tags.recovered.diagonal()
    for limit, bound in zip(limits, (0, 1), strict=True):
        inside = y != bound * N
        fall = stats.binom.logpmf(y, N, y / N) - stats.binom.logpmf(y, N, limit)
        assert 2 * fall[inside] == pytest.approx(stats.chi2.ppf(0.95, 1), abs=1e-5)
        assert limit[~inside] == pytest.approx(bound, abs=1e-7)


def test_survival_above_1_is_kept_and_explained():
    with pytest.warns(fc.FishcountWarning, match="above 1 for survival in year 1"):
        fit = fc.band_recovery(fc.RecoveryMatrix([100, 100], [[5, 12], [8]]))
    assert fit.estimates["survival"] == pytest.approx([1.5])


def test_one_release_cannot_separate_survival_from_yearly_recovery():
    tags = fc.RecoveryMatrix([500], [[50, 25, 12]])
    with pytest.warns(fc.FishcountWarning, match="cannot identify survival"):
        fit = fc.band_recovery(tags, "M2")
    assert (fit.n_parameters, fit.estimates["recovery"][0]) == (3, pytest.approx(0.1))
    assert fc.band_recovery(tags, "M3").estimates["survival"] == pytest.approx(0.49, abs=0.01)


def test_a_fit_that_stops_short_says_so(monkeypatch):
    monkeypatch.setattr(_log_linear, "_MOST_STEPS", 1)
    with pytest.warns(fc.FishcountWarning, match="did not converge"):
        fit_of("M2")


@st.composite
def sparse_studies(draw):
    k = draw(st.integers(1, 4))
    years = k + draw(st.integers(0, 2))
    rows = [
        draw(st.lists(st.integers(0, 3), min_size=years - i, max_size=years - i)) for i in range(k)
    ]
    never = [draw(st.sampled_from([1, 30] if i == 0 else [0, 1, 30])) for i in range(k)]
    return fc.RecoveryMatrix([sum(row) + n for row, n in zip(rows, never, strict=True)], rows)


@quiet
@settings(max_examples=30)
@given(sparse_studies())
def test_sparse_data_give_nested_likelihoods_and_no_stray_warning(tags):
    fits = [fit_of(model, tags, tags) for model in ["M3", "M2", "M1", "M0", "H1"]]
    assert np.diff([fit.log_likelihood for fit in fits[:4]]).min() > -1e-5
    assert np.diff([fit.n_parameters for fit in fits[:4]]).min() >= 0
    for fit in fits:
        assert "converge" not in repr(fit)
        assert fit.goodness_of_fit().df >= 0
        assert not np.isinf(fit.residuals()).any(axis=None)
    frame = fits[1].to_frame(method="profile").dropna()
    assert frame.estimate.between(frame.low - 1e-6, frame.high + 1e-6).all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"model": "M4"}, "choose from M0"),
        ({"model": "H1"}, "young goes with"),
        ({"young": YOUNG}, "young goes with"),
        ({"model": "H1", "young": TROUT}, "differ in shape or years"),
        ({"model": "M2", "bias_corrected": True}, "no bias correction"),
        ({"c_hat": 0}, "not positive"),
    ],
)
def test_impossible_options_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        fc.band_recovery(ADULTS, **options)


@quiet
def test_m0_does_not_report_a_survival_of_0_for_fish_that_came_back():
    tags = fc.RecoveryMatrix([400, 900, 2000], [[82, 14, 0, 0], [144, 18, 7], [183, 261]])
    assert np.isnan(fc.band_recovery(tags, "M0").estimates["survival"][0])


@pytest.mark.parametrize(
    ("released", "recovered"),
    [
        ([100, 0, 100], [[10, 5, 0], [0, 0], [8]]),
        ([40, 0, 0, 200], [[21, 2, 0, 0], [0] * 3, [0, 0], [112]]),
    ],
)
def test_a_ridge_gives_no_number(released, recovered):
    with pytest.warns(fc.FishcountWarning, match="cannot identify survival, recovery in year 2"):
        fit = fc.band_recovery(fc.RecoveryMatrix(released, recovered), "M2")
    assert np.isfinite(fit.estimates["recovery"]).tolist() == [n > 0 for n in released]


@quiet
def test_no_returns_at_all_in_a_year_is_an_estimate_of_0():
    fit = fc.band_recovery(fc.RecoveryMatrix([100] * 3, [[0, 0, 0], [5, 2], [4]]))
    assert fit.estimates["recovery"][0] == 0
    assert fit.interval("recovery", method="profile").high[0] == pytest.approx(0.019, abs=1e-3)


def test_rates_that_cannot_both_be_true_are_doubted():
    with pytest.warns(fc.FishcountWarning, match="add up to more than 1"):
        fc.band_recovery(fc.RecoveryMatrix([100] * 3, [[40, 30, 10], [40, 5], [10]]))


@pytest.mark.filterwarnings("ignore::fishcount.FishcountWarning")
@pytest.mark.parametrize("model", ["M2", "M3"])
@pytest.mark.parametrize("released", [[60] * 5, [6, 0, 3], [4, 4]])
def test_a_batch_with_sparse_studies_equals_each_member(model, released):
    batch = fc.simulate.recoveries(
        released=released, survival=0.5, recovery=0.3, repeats=40, seed=1
    )
    many = fc.band_recovery(batch, model)
    for at, counts in enumerate(zip(batch.released, batch.recovered, strict=True)):
        one = fc.band_recovery(fc.RecoveryMatrix(*counts), model)
        assert many.n_parameters[at] == one.n_parameters
        assert many.log_likelihood[at] == pytest.approx(one.log_likelihood)
        for name in one.estimates:
            np.testing.assert_allclose(many.estimates[name][at], one.estimates[name], rtol=1e-6)
            np.testing.assert_allclose(
                many.standard_errors[name][at], one.standard_errors[name], rtol=1e-6
            )
