"""Chi-square tests of the proportion marked of a sample, as in Howard (1948)."""

from collections.abc import Hashable, Sequence
from typing import Literal, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fishcount._core import checks, pooling
from fishcount._core.sizes import MOST_CELLS
from fishcount._core.warnings import warn
from fishcount.significance._results import ChiSquareTest, SignificanceTests, chi_square_test
from fishcount.significance._two_columns import (
    first_share,
    margins_test,
    pearson_cells,
    sparse_notes,
)

Pool: TypeAlias = Sequence[Hashable] | pd.Series | Literal["auto"] | None


def tag_ratio_test(
    *, recaptured: ArrayLike, unmarked: ArrayLike, pool: Pool = None, minimum_expected: float = 5
) -> ChiSquareTest:
    r"""Test whether the proportion marked is the same in every period, area or category.

    This is Pearson's chi-square against the margins, with no continuity correction.

    Parameters
    ----------
    recaptured, unmarked : array
        Animals examined with and without a mark, one count a period. A pandas Series
        gives the periods their labels. Periods with no animals are left out.
    pool : list or str, optional
        A group name for each period, or ``"auto"``, which joins the smallest group to
        its smaller neighbour until every expected count reaches `minimum_expected`.
        Use ``"auto"`` only for periods in their order.
    minimum_expected : float
        A smaller expected count, after pooling, draws a warning.

    Returns
    -------
    ChiSquareTest
        Its ``cells`` hold the observed and expected counts of each group.

    See Also
    --------
    known_ratio_test : For a marked proportion that is known.
    pooling_tests : Both tests of a stratified study.

    Notes
    -----
    With sⱼ marked among the nⱼ examined in each of k groups, and p their overall proportion,

    .. math::

        \chi^2 = \sum_j \frac{(s_j - n_j p)^2}{n_j\,p\,(1-p)}, \qquad
        k - 1 \text{ degrees of freedom}.

    References
    ----------
    - Howard, G. V. (1948). A study of the tagging method in the enumeration of sockeye salmon
      populations. International Pacific Salmon Fisheries Commission, Bulletin II.

    Examples
    --------
    Small males at the Traps in 1938, pooled as in Howard's Table XI:

    >>> import fishcount as fc
    >>> test = fc.tag_ratio_test(
    ...     recaptured=[7, 8, 2, 7, 31, 16, 4, 1],
    ...     unmarked=[2, 2, 2, 5, 61, 58, 8, 6],
    ...     pool=[1, 1, 2, 2, 3, 4, 5, 5],
    ... )
    >>> round(test.statistic, 1), test.df
    (26.0, 4)
    """
    counts = _counts(recaptured, unmarked)
    cells = pearson_cells(
        _pooled(counts, first_share(counts), pool, minimum_expected), first_share(counts)
    )
    test = margins_test("equal tag ratios", cells, minimum_expected)
    warn(test.notes)
    return test


def known_ratio_test(
    *,
    recaptured: ArrayLike,
    unmarked: ArrayLike,
    marked_share: float,
    pool: Pool = None,
    minimum_expected: float = 5,
) -> SignificanceTests:
    r"""Test a series of samples against a proportion marked that is known, as at a weir.

    ``"total"`` compares each period with the known share. ``"pooled"`` compares their
    sum, and so finds a steady excess. ``"interaction"`` is the difference of the two,
    and finds a share that changes.

    Parameters
    ----------
    recaptured, unmarked, pool, minimum_expected
        As in :func:`tag_ratio_test`.
    marked_share : float
        Marked animals over all animals in the population.

    Returns
    -------
    SignificanceTests
        The tests ``"total"``, ``"pooled"`` and ``"interaction"``.

    See Also
    --------
    tag_ratio_test : For a marked proportion that is not known.

    Notes
    -----
    With sⱼ marked among the nⱼ examined in each of k groups, and the known proportion p,

    .. math::

        \chi^2_\text{total} = \sum_j \frac{(s_j - n_j p)^2}{n_j\,p\,(1-p)}, \qquad
        k \text{ degrees of freedom}.

    The pooled test applies that to the sums, on 1, and leaves k − 1 for the interaction.

    References
    ----------
    - Howard, G. V. (1948). A study of the tagging method in the enumeration of sockeye salmon
      populations. International Pacific Salmon Fisheries Commission, Bulletin II.

    Examples
    --------
    >>> import fishcount as fc
    >>> fc.known_ratio_test(recaptured=[30, 10], unmarked=[70, 90], marked_share=0.2)
    Tests of a known proportion marked of 0.2
           test statistic df  p_value
          total      12.5  2  0.00193
         pooled         0  1        1
    interaction      12.5  1 0.000407
    """
    share = checks.probability("marked_share", marked_share)
    groups = _pooled(_counts(recaptured, unmarked), share, pool, minimum_expected)
    cells = pearson_cells(groups, share)
    notes = sparse_notes(cells, minimum_expected)
    warn(notes)
    # The interaction is the total less the pooled test, written so that it cannot round below 0.
    examined = groups.sum(axis=1)
    uneven = (groups["recaptured"] - examined * first_share(groups)) ** 2
    interaction = cells.assign(chi_square=uneven / (examined * share * (1 - share)))
    tests = (
        chi_square_test("total", cells, len(cells), notes),
        chi_square_test("pooled", pearson_cells(groups.sum().to_frame("all").T, share), 1),
        chi_square_test("interaction", interaction, len(cells) - 1, notes),
    )
    return SignificanceTests(
        name=f"a known proportion marked of {share:.4g}", tests=tests, notes=notes
    )


def _counts(recaptured: ArrayLike, unmarked: ArrayLike) -> pd.DataFrame:
    labels = checks.shared_labels(recaptured=recaptured, unmarked=unmarked)
    s, u = checks.same_length(
        recaptured=checks.counts("recaptured", recaptured),
        unmarked=checks.counts("unmarked", unmarked),
    )
    checks.at_most("recaptured", s.size, MOST_CELLS, "periods", "give counts, not a row a fish")
    if not (s + u).any():
        raise ValueError("recaptured and unmarked are all 0; give at least one animal")
    index = list(labels or pooling.numbered(s.size))
    return pd.DataFrame({"recaptured": s, "unmarked": u}, index=index)


def _pooled(counts: pd.DataFrame, share: float, pool: Pool, minimum: float) -> pd.DataFrame:
    labels, minimum = tuple(counts.index), checks.single("minimum_expected", minimum)
    if isinstance(pool, str):
        checks.option("pool", pool, ["auto"])
        runs = pooling.sparse_runs(counts.sum(axis=1).to_numpy() * min(share, 1 - share), minimum)
        names = tuple(pooling.run_label(run, labels) for run in runs)
        sums = np.add.reduceat(counts.to_numpy(), [run[0] for run in runs])
    elif pool is None:
        names, sums = labels, counts.to_numpy()
    else:
        members, names = pooling.by_name("pool", pool, labels)
        sums = members @ counts.to_numpy()
    groups = pd.DataFrame(sums, index=list(names), columns=counts.columns)
    return groups[groups.sum(axis=1) > 0]
