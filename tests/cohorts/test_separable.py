import warnings
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd
import pytest

import fishcount as fc
from fishcount.cohorts import _refits
from fishcount.cohorts._catch import as_catch
from fishcount.cohorts._equations import Equations, System

EFFORT = 1.5 + 0.6 * np.sin(np.arange(18) / 2)
SELECTIVITY = np.array([1, 3, 5, 6, 5, 4, 4])
GIVEN = {"natural_mortality": 0.2, "terminal_effort": EFFORT[-1]}
EVERY_FORM = pytest.mark.parametrize(
    ("model", "step_back"), [(m, s) for m in ("isvpa", "tsvpa") for s in ("fractions", "catches")]
)


def stock(**changes):
    return fc.simulate.stock(**{"effort": EFFORT, "selectivity": SELECTIVITY, "seed": 3} | changes)


def quietly(*arguments, **keywords):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", fc.FishcountWarning)
        return fc.separable_vpa(*arguments, **keywords)


@EVERY_FORM
@pytest.mark.parametrize("M", [0.2, [0.9, 0.5, 0.3, 0.2, 0.2, 0.2, 0.3]])
def test_catches_without_error_give_the_truth(model, step_back, M):
    truth = stock(natural_mortality=M)
    fit = fc.separable_vpa(
        truth.catch, model, natural_mortality=M, terminal_effort=EFFORT[-1], step_back=step_back
    )
    np.testing.assert_allclose(fit.abundance, truth.abundance, rtol=1e-8)
    np.testing.assert_allclose(fit.fraction_caught, truth.fraction_caught, rtol=1e-8)
    np.testing.assert_allclose(fit.effort, EFFORT, rtol=1e-8)
    np.testing.assert_allclose(fit.selectivity, SELECTIVITY / SELECTIVITY.sum(), rtol=1e-8)
    np.testing.assert_allclose(fit.generation_factors, 1, rtol=1e-8)


@pytest.mark.parametrize("model", ["isvpa", "tsvpa"])
@pytest.mark.parametrize("loss", ["median", "squares"])
def test_the_search_finds_the_truth_in_catches_without_error(model, loss):
    grids = {
        "natural_mortality_grid": np.linspace(0.05, 0.5, 9),
        "terminal_effort_grid": np.linspace(0.5, 3, 9),
    }
    fit = quietly(stock().catch, model, loss=loss, **grids)
    assert (fit.natural_mortality, fit.terminal_effort) == pytest.approx((0.2, EFFORT[-1]), 1e-6)
    assert len(fit.loss_profile) == 81


def test_a_fit_obeys_equations_1_to_5_and_13_to_15():
    catch = stock(catch_sd=0.2, generation_sd=0.15).catch
    fit = fc.separable_vpa(catch, **GIVEN)
    N, phi, g, r = (
        x.to_numpy()
        for x in (fit.abundance, fit.fraction_caught, fit.generation_factors, fit.residuals)
    )
    np.testing.assert_allclose(catch, phi * N * np.exp(r - 0.1))
    np.testing.assert_allclose(N[:-1, :-1], N[1:, 1:] * np.exp(0.2) / (1 - phi[:-1, :-1]))
    np.testing.assert_allclose(phi, np.outer(fit.effort, fit.selectivity) * g)
    assert (fit.selectivity.sum(), g[:-1, :-1].mean()) == pytest.approx((1, 1))
    assert {*g[-1], *g[:, -1]} == {1}
    assert g.std() > 0.05
    cohorts = [r[:-1, :-1].diagonal(k).sum() for k in range(-14, 4)]
    np.testing.assert_allclose([*r.sum(axis=0), *r.sum(axis=1), *cohorts], 0, atol=1e-9)
    assert fit.loss == pytest.approx(np.median(r**2))
    generations = fit.to_frame().query("parameter == 'generation'").set_index("label").estimate
    assert generations[8 - 3] == fit.generation_factors.loc[8, 3]


def test_stepping_back_on_catches_is_popes_analysis():
    catch = stock(catch_sd=0.2).catch
    fit = fc.separable_vpa(catch, step_back="catches", **GIVEN)
    pope = fc.cohort_analysis(
        np.diagonal(catch.loc[4:]),
        natural_mortality=0.2,
        terminal_fishing_mortality=fit.fishing_mortality.loc[10, 7],
    )
    np.testing.assert_allclose(np.diagonal(fit.abundance.loc[4:]), pope.abundance.iloc[0])


@EVERY_FORM
def test_the_jacobian_is_the_numerical_one(model, step_back):
    catch = stock(catch_sd=0.2).catch
    catch.loc[7, 7] = catch.loc[5, 2] = catch.loc[9] = 0
    e = Equations(
        as_catch(catch, False), generations=model == "tsvpa", on_catches=step_back == "catches"
    )
    system = System(e, np.full(e.shape, 0.2), 1.2)
    x = system.start() + np.random.default_rng(1).normal(0, 0.05, e.design.shape[1])
    steps = 1e-6 * np.eye(x.size)
    numerical = np.transpose(
        [(system.state(x + h).conditions - system.state(x - h).conditions) / 2e-6 for h in steps]
    )
    analytic = system.linearised(system.state(x))[0]
    normalising = [e.s.stop - 1, e.g.stop - 1]
    np.testing.assert_allclose(
        *(np.delete(j, normalising, 0) for j in (analytic, numerical)), atol=1e-7
    )


@EVERY_FORM
def test_the_damped_iteration_reaches_newtons_point(model, step_back):
    catch = stock(catch_sd=0.2).catch
    newton = fc.separable_vpa(catch, model, step_back=step_back, **GIVEN)
    slow = fc.separable_vpa(catch, model, step_back=step_back, method="iteration", **GIVEN)
    np.testing.assert_allclose(slow.abundance, newton.abundance, rtol=1e-6)
    assert len(newton.history) < 10 < len(slow.history)


def test_an_iteration_that_fails_says_how():
    with pytest.raises(fc.NoSolutionError, match="raise max_iterations") as caught:
        fc.separable_vpa(stock().catch, method="iteration", max_iterations=3, **GIVEN)
    assert len(caught.value.history) == 4


def test_gaps_leave_the_rest_of_the_truth():
    truth = stock()
    catch = truth.catch.copy()
    catch.loc[7, 7] = catch.loc[18, 3] = catch.loc[18, 1] = 0
    catch.loc[5, 2] = np.nan
    with pytest.warns(
        fc.FishcountWarning, match="4 zero or missing|1 abundances have no catch|a cohort lacks"
    ):
        fit = fc.separable_vpa(catch, **GIVEN)
    expected = truth.abundance.copy()
    expected.loc[18, 1] = np.nan
    np.testing.assert_allclose(fit.abundance, expected, rtol=1e-8)
    assert len(fit.notes) == 3


def test_an_exact_fit_has_no_retrospective_error():
    rho = fc.separable_vpa(stock().catch, **GIVEN).retrospective(3).mohns_rho
    np.testing.assert_allclose(rho, 0, atol=1e-8)


def test_a_closed_year_has_no_fishing():
    truth = stock(effort=np.where(np.arange(18) == 8, 0, EFFORT))
    fit = quietly(truth.catch, **GIVEN)
    np.testing.assert_allclose(fit.abundance, truth.abundance, rtol=1e-8)
    assert fit.effort[9] == fit.fishing_mortality.loc[9].sum() == 0


def test_one_blank_in_the_last_year_is_doubted_but_does_not_double_the_stock():
    catch = fc.load("vasilyev_tsvpa", "catches").set_index("year").set_axis(range(3, 13), axis=1)
    given = {"natural_mortality": 0.2, "terminal_effort": 2.3}
    whole = fc.separable_vpa(catch, **given).abundance.loc[1982].sum()
    for age in range(4, 12):
        gap = catch.astype(float)
        gap.loc[1982, age] = np.nan
        fit = quietly(gap, **given)
        assert fit.abundance.loc[1982].sum() == pytest.approx(whole, rel=0.4)
        assert "by a third" in fit.notes[-1]


def test_a_skipped_year_gets_its_neighbours_effort():
    fit = quietly(stock().catch.drop(index=[9]), "isvpa", **GIVEN)
    assert fit.effort[9] == pytest.approx(np.sqrt(fit.effort[8] * fit.effort[10]))
    assert "the effort of 9, so it is interpolated" in fit.notes[1]


def test_a_plus_group_is_kept_out_of_the_fit():
    truth = stock()
    catch = truth.catch.assign(**{"8+": 3 * truth.catch[7]})
    fit = fc.separable_vpa(catch, weights=np.arange(8), **GIVEN)
    np.testing.assert_allclose(fit.abundance[8], 3 * truth.abundance[7], rtol=1e-8)
    np.testing.assert_allclose(fit.biomass, fit.abundance @ np.arange(8))
    assert "plus_group=True or False" in quietly(catch.rename(columns={"8+": 8}), **GIVEN).notes[0]


def test_labelled_inputs_are_matched_by_label():
    M = pd.Series([9, 0.3, 0.2, 0.2, 0.2, 0.3, 0.5, 0.9], index=range(8, 0, -1))
    truth = stock(natural_mortality=M.sort_index()[:7])
    shuffled = truth.catch.iloc[::-1, ::-1].rename(columns=str)
    fit = fc.separable_vpa(shuffled, natural_mortality=M, terminal_effort=EFFORT[-1])
    np.testing.assert_allclose(fit.abundance, truth.abundance, rtol=1e-8)


def test_a_files_plus_group_outlasts_everyday_pandas_and_a_fit(saved):
    """It rides on ``attrs``, which pandas calls experimental."""
    catch = fc.read_catch_at_age(saved(stock().catch.rename(columns={7: "7+"}).to_csv()))
    back = {"natural_mortality": 0.2, "terminal_fishing_mortality": 0.4}
    kept = fc.cohort_analysis(catch, **back).catch
    for table in (1000 * catch, catch.loc[3:], catch.fillna(0), catch.drop(columns=1), kept):
        assert fc.cohort_analysis(table, **back).plus_group
    assert not fc.cohort_analysis(catch.drop(columns=7), **back).plus_group


def test_a_doubtful_search_warns_and_plots(axes):
    catch = stock(catch_sd=0.3).catch
    with pytest.warns(fc.FishcountWarning, match="natural_mortality is on a bound"):
        fit = fc.separable_vpa(
            stock().catch,
            "isvpa",
            terminal_effort=EFFORT[-1],
            natural_mortality_grid=[0.3, 0.35, 0.4],
        )
    assert fit.natural_mortality == pytest.approx(0.3)
    assert fit.plot_loss(axes).get_xlabel().startswith("Natural")
    both = quietly(
        catch,
        natural_mortality_grid=np.linspace(0.05, 0.8, 9),
        terminal_effort_grid=[0.2, 0.5, 1, 2],
    )
    assert any("not distinct" in note for note in both.notes)
    assert both.loss <= both.loss_profile.loss.min()
    for plot in (both.plot_loss, both.plot_residuals):
        plot().figure.canvas.draw()


def test_mohns_rho_is_the_mean_error_of_the_last_years():
    catch = stock(catch_sd=0.1).catch
    full = fc.separable_vpa(catch, "isvpa", **GIVEN)
    short = [
        fc.separable_vpa(catch.loc[:y], "isvpa", **GIVEN | {"terminal_effort": f}).abundance
        for y, f in full.effort[[17, 16]].items()
    ]
    errors = [N.iloc[-1].sum() / full.abundance.loc[N.index[-1]].sum() - 1 for N in short]
    assert full.retrospective(2).mohns_rho["abundance"] == pytest.approx(np.mean(errors))


def test_a_retrospective_counts_its_doubtful_searches():
    search = {"catch": stock().catch, "model": "isvpa", "natural_mortality": 0.2}
    sound = fc.separable_vpa(**search, terminal_effort_grid=np.linspace(0.5, 3, 9))
    assert sound.retrospective(2).notes == ()
    on_a_bound = quietly(**search, terminal_effort_grid=[0.2, 0.3, 0.4])
    with pytest.warns(fc.FishcountWarning, match="in doubt for 2 of the shorter fits"):
        on_a_bound.retrospective(2)


@EVERY_FORM
def test_equations_reused_for_a_resample_fit_as_new_ones_do(model, step_back):
    first, second = (stock(catch_sd=sd).catch for sd in (0.05, 0.1))
    first.loc[5, 3] = second.loc[5, 3] = 0
    old, new = (quietly(c, model, step_back=step_back, **GIVEN) for c in (first, second))
    reused = old._model.equations(old._catch).with_catch(new._catch)
    afresh = Equations(new._catch, generations=model == "tsvpa", on_catches=step_back == "catches")
    for equations in (reused, afresh):
        assert old._of(new._catch, old._model, equations=equations).abundance.equals(new.abundance)


@EVERY_FORM
@pytest.mark.parametrize("plus_group", [False, True])
def test_resamples_solved_together_are_those_solved_alone(model, step_back, plus_group):
    catch = stock(catch_sd=0.1).catch
    catch.loc[5, 3] = catch.loc[9] = 0
    options = {"step_back": step_back, "plus_group": plus_group, "weights": np.arange(1, 8)}
    fit = quietly(catch, model, **options, **GIVEN)
    equations = fit._model.equations(fit._catch)
    sds = np.array([0.05, 0.1, 0.2, 0.4, 3, 6])[:, None, None]  # some have no solution
    tables = fit._catch.numbers * np.random.default_rng(1).lognormal(0, sds, (6, *catch.shape))
    together = _refits._together(fit, equations, tables)
    assert {0, 1} <= together.keys()
    for at, table in enumerate(tables):
        alone = _refits._alone(fit, fit._model, equations, table)
        assert (alone is not None) == (at in together)
        if alone:
            np.testing.assert_allclose(together[at].values, alone.values, rtol=1e-8)
            assert together[at].squares == pytest.approx(alone.squares)


def test_rounding_error_is_not_resampled_as_a_residual():
    fit = quietly(stock(catch_sd=0.1).catch, "isvpa", **GIVEN)
    blurred = replace(fit, _residuals=np.where(fit._residuals == 0, 1e-16, fit._residuals))
    samples = [each.bootstrap(3, seed=1, progress=False).samples for each in (fit, blurred)]
    np.testing.assert_allclose(*samples, rtol=1e-8)


@pytest.mark.parametrize("model", ["isvpa", "tsvpa"])
def test_bootstrap_errors_match_the_scatter_of_simulated_fits(model):
    exact, rng = stock().catch, np.random.default_rng(2)
    fits = [
        fc.separable_vpa(exact * rng.lognormal(0, 0.1, exact.shape), model, **GIVEN)
        for _ in range(150)
    ]
    scatter = np.std([fit.by_year().abundance for fit in fits], axis=0)
    errors = [fit.bootstrap(40, seed=rng).to_frame().se[:18] for fit in fits[:4]]
    assert np.median(np.mean(errors, axis=0) / scatter) == pytest.approx(1, abs=0.15)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"terminal_effort": 7}, "would catch every fish"),
        ({"terminal_effort": 6.5}, "no solution was found.*this call solves"),
        ({"natural_mortality": [0.2, 0.3]}, "one for each of the 7 ages"),
        ({"natural_mortality": -0.2}, "negative in year 1, age 1"),
        ({"weights": {1: 2.0}}, "weights has no age 2"),
        ({"natural_mortality": 20}, "such as 0.2"),
        ({"model": "xsa"}, "choose from isvpa, tsvpa"),
        ({"damping": 1}, "less than 1"),
        ({"terminal_effort_grid": [1, 2]}, "give only one"),
        ({"catch": [[1, 2], [3, 4]], "terminal_effort": 1}, "at least 3"),
        ({"catch": -stock().catch}, "write a missing catch as NaN"),
        ({"catch": stock().catch.drop(columns=3)}, "give every age"),
        ({"catch": stock().catch.reset_index()}, "'year', which is no age"),
        (
            {"catch": stock().catch.drop(index=5), "step_back": "catches"},
            "year 5, age 1 is missing",
        ),
    ],
)
def test_bad_input(change, message):
    with pytest.raises(ValueError, match=message):
        fc.separable_vpa(**{"catch": stock().catch} | GIVEN | change)


STOCKS = {
    name: (f"{name}/cn.dat", f"{name}/nm.dat", f"{name}/sw.dat")
    for name in ("nscod", "nsher", "mack", "bluewhiting")
} | {
    "her-irlw": ("her-irlw/index.txt", "her-irlw/natmor.txt", "her-irlw/west.txt"),
    "baltic": tuple(f"e_baltic_csv/{x}.csv" for x in ("catage", "natmort", "wstock")),
}


# A case is a stock, plus_group, the model and step_back. These outcomes are our own record:
# they say where the search finds a solution, not that none exists elsewhere.
MODELS, STEPS = ("isvpa", "tsvpa"), ("fractions", "catches")
NO_SOLUTION = {
    ("nscod", True, "tsvpa", "fractions"): "the simpler model",
    ("nscod", True, "tsvpa", "catches"): "the simpler model",
    ("her-irlw", True, "tsvpa", "fractions"): "the simpler model",
    ("her-irlw", True, "tsvpa", "catches"): "the simpler model",
    ("nsher", True, "tsvpa", "fractions"): "the simpler model",
    ("nsher", False, "isvpa", "fractions"): "a plus group at age 8",
}
MISSING_CATCHES = list(product(["nsher"], [True, False], MODELS, ["catches"]))
FITS = [
    case
    for case in product(STOCKS, [True, False], MODELS, STEPS)
    if case not in [*NO_SOLUTION, *MISSING_CATCHES]
]


def each(cases):
    return pytest.mark.parametrize("case", cases, ids=lambda case: "-".join(map(str, case)))


def read_real_stock(reference, name):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "natmor.txt has rows after")
        files = (reference / "catch-at-age" / file for file in STOCKS[name])
        return [fc.read_catch_at_age(file) for file in files]


def fit_real_stock(reference, name, plus_group, model, step_back):
    catch, M, weights = read_real_stock(reference, name)
    options = {"plus_group": plus_group, "step_back": step_back, "weights": weights}
    return quietly(
        catch, model, natural_mortality=M, terminal_effort=0.2 * catch.shape[1], **options
    )


@each(FITS)
def test_a_real_stock_fits(reference, case):
    fit = fit_real_stock(reference, *case)
    assert (fit.fraction_caught < 1).all(axis=None)
    # The herring's plus group has no catch in the two years that are missing.
    blanks = 2 if case == ("nsher", True, "isvpa", "fractions") else 0
    assert fit.abundance.isna().to_numpy().sum() == blanks
    assert any("NaN" in note for note in fit.notes) == (blanks > 0)


@each(list(NO_SOLUTION))
def test_a_real_stock_with_no_solution_gets_a_remedy(reference, case, follow):
    with pytest.raises(fc.NoSolutionError, match=f"; with {NO_SOLUTION[case]}, this") as caught:
        fit_real_stock(reference, *case)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", fc.FishcountWarning)
        catch, M, weights = read_real_stock(reference, case[0])
        fit = follow(caught.value, "solves: ", catch=catch, natural_mortality=M, weights=weights)
    assert (fit.fraction_caught < 0.95).all(axis=None)


@each(MISSING_CATCHES)
def test_a_real_stock_with_missing_catches_cannot_add_them_back(reference, case):
    with pytest.raises(ValueError, match=r'year 1978, age 0 is missing.*use step_back="fractions"'):
        fit_real_stock(reference, *case)


@pytest.mark.parametrize("name", ["nscod", "nsher"])
def test_biomass_follows_that_of_sam(reference, name):
    catch, M, weights = (fc.read_catch_at_age(reference / "catch-at-age" / f) for f in STOCKS[name])
    fit = quietly(
        catch, "isvpa", natural_mortality=M, terminal_effort=1.2, weights=weights, plus_group=True
    )
    sam = pd.read_csv(reference / "catch-at-age" / name / "sam_summary.csv", index_col="year")
    assert np.log(fit.biomass).corr(np.log(sam.TSB)) > 0.8
