"""The counts of a stratified study: checked, labelled and pooled."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fishcount._core import checks, pooling
from fishcount._core.arrays import Flags, Floats
from fishcount._core.pooling import Labels
from fishcount._core.sizes import MOST_OCCASIONS
from fishcount._core.warnings import warn
from fishcount.significance._results import SignificanceTests
from fishcount.significance._two_columns import two_column_test


class Strata(NamedTuple):
    marked: Floats
    recaptured: Floats
    unmarked: Floats
    releases: Labels
    recoveries: Labels

    @property
    def examined(self) -> Floats:
        return self.unmarked + self.recaptured.sum(axis=-2)

    @property
    def not_recaptured(self) -> Floats:
        return self.marked - self.recaptured.sum(axis=-1)

    def swapped(self) -> "Strata":
        """The same study with the samples' roles exchanged; the model is symmetric."""
        recaptured = np.swapaxes(self.recaptured, -2, -1)
        return Strata(
            self.examined, recaptured, self.not_recaptured, self.recoveries, self.releases
        )

    def pooled(self, releases: Any, recoveries: Any) -> "Strata":
        rows, row_names = pooling.by_name("pool_releases", releases, self.releases)
        columns, column_names = pooling.by_name("pool_recoveries", recoveries, self.recoveries)
        recaptured = rows @ self.recaptured @ columns.T
        return Strata(
            self.marked @ rows.T, recaptured, self.unmarked @ columns.T, row_names, column_names
        )

    def replacing(self, studies: Flags) -> "Strata":
        """A batch in which the flagged studies are copies of the first other one."""
        a, m, u = (x.copy() for x in (self.marked, self.recaptured, self.unmarked))
        for counts in (a, m, u):
            counts[studies] = counts[checks.first(~studies)]
        return Strata(a, m, u, self.releases, self.recoveries)

    def require_one_study(self) -> None:
        if self.recaptured.ndim > 2:
            raise ValueError("recaptured is a batch of studies; test one study at a time")

    def pooling_tests(self) -> SignificanceTests:
        self.require_one_study()
        by_release = pd.DataFrame(
            {"recaptured": self.recaptured.sum(axis=1), "not_recaptured": self.not_recaptured},
            index=list(self.releases),
        )
        by_recovery = pd.DataFrame(
            {"recaptured": self.recaptured.sum(axis=0), "unmarked": self.unmarked},
            index=list(self.recoveries),
        )
        tests = (
            two_column_test("equal recovery", by_release),
            two_column_test("equal tag ratios", by_recovery),
        )
        notes = tuple(f"{test.name}: {note}" for test in tests for note in test.notes)
        warn(notes)
        return SignificanceTests(name="whether pooling is safe", tests=tests, notes=notes)


def checked_strata(marked: ArrayLike, recaptured: ArrayLike, unmarked: ArrayLike) -> Strata:
    a, m = checks.counts("marked", marked), checks.counts("recaptured", recaptured)
    u = checks.counts("unmarked", unmarked)
    if m.ndim < 2 or a.shape[-1:] + u.shape[-1:] != m.shape[-2:]:
        raise ValueError(
            f"recaptured has shape {m.shape}, marked {a.shape} and unmarked {u.shape}; give "
            "recaptured a row for each entry of marked and a column for each of unmarked"
        )
    checks.at_most("recaptured", max(m.shape[-2:]), MOST_OCCASIONS, "strata", "add some together")
    a, m, u = checks.same_shape(marked=a[..., :, None], recaptured=m, unmarked=u[..., None, :])
    a, u = a[..., :, 0], u[..., 0, :]
    remedy = "rows are release strata, and columns recovery strata"
    checks.refuse_above("the sum of recaptured", m.sum(axis=-1), "marked", a, remedy)
    rows = columns = None
    if isinstance(recaptured, pd.DataFrame):
        rows, columns = recaptured.index.to_series(), recaptured.columns.to_series()
    releases = checks.shared_labels(marked=marked, recaptured=rows)
    recoveries = checks.shared_labels(unmarked=unmarked, recaptured=columns)
    return Strata(
        a,
        m,
        u,
        releases or pooling.numbered(m.shape[-2]),
        recoveries or pooling.numbered(m.shape[-1]),
    )


def pooling_tests(
    *, marked: ArrayLike, recaptured: ArrayLike, unmarked: ArrayLike
) -> SignificanceTests:
    r"""The two tests of whether a stratified study can be pooled into one Petersen estimate.

    ``"equal recovery"``, often called the test of complete mixing, asks whether tags
    from every release stratum are as likely to be found. ``"equal tag ratios"``, the test
    of equal proportions, asks whether every recovery stratum has the same proportion marked.
    If either holds, the pooled estimate is consistent. Both can fail and its bias still
    be small.

    Parameters
    ----------
    marked, recaptured, unmarked : array
        As in :func:`stratified_petersen`, for one study.

    Returns
    -------
    SignificanceTests
        The tests ``"equal recovery"`` and ``"equal tag ratios"``.

    See Also
    --------
    stratified_petersen : The estimate to use if both tests fail.

    Notes
    -----
    Each is Pearson's test of a table with two columns: tags found and not found by release stratum,
    and marked and unmarked animals by recovery stratum. With k strata,

    .. math::

        \chi^2 = \sum \frac{(\text{observed} - \text{expected})^2}{\text{expected}}, \qquad
        k - 1 \text{ degrees of freedom}.

    References
    ----------
    - Darroch, J. N. (1961). The two-sample capture-recapture census when tagging and sampling are
      stratified. Biometrika 48, 241-260. Cited through the monograph of the R package Petersen.
    - Schwarz, C. J. and Taylor, C. G. (1998). The use of the stratified-Petersen estimator in
      fisheries management: estimating the number of pink salmon (Oncorhynchus gorbuscha) that spawn
      in the Fraser River. Canadian Journal of Fisheries and Aquatic Sciences 55, 281-297. Cited
      through the monograph of the R package Petersen.

    Examples
    --------
    >>> import fishcount as fc
    >>> fc.pooling_tests(marked=[200, 200], recaptured=[[30, 10], [10, 30]], unmarked=[300, 900])
    Tests of whether pooling is safe
                test statistic df   p_value
      equal recovery         0  1         1
    equal tag ratios      24.03  1 9.484e-07
    """
    return checked_strata(marked, recaptured, unmarked).pooling_tests()
