"""Simple formulas spare a call of formulaic, and must agree with it."""

import numpy as np
import pandas as pd
import pytest

from fishcount._likelihood.formula import Formula

ROWS = pd.DataFrame({"length": [3.0, 1, 4, 1], "scale": [2.0, 7, 1, 8]})


@pytest.mark.parametrize("text", ["~ length", "~ scale + length", "~ 0 + scale", "~ length + 1"])
def test_columns_and_values_are_those_of_formulaic(text):
    plain, full = Formula("survival", text), Formula("survival", text)
    values = plain.learn(ROWS, lambda _: None)
    np.testing.assert_array_equal(values, full.learn(ROWS.astype(int), lambda _: None))
    assert plain._spec is None
    assert full._spec is not None
    assert plain.columns == full.columns
    np.testing.assert_array_equal(plain.matrix(ROWS[::-1]), full.matrix(ROWS[::-1]))


def test_a_kept_matrix_serves_only_the_same_rows_and_levels():
    def learnt(values, levels):
        formula = Formula("survival", "~ site")
        rows = pd.DataFrame({"site": pd.Categorical(values, levels)})
        return formula.learn(rows, lambda _: None)[:, 1].tolist(), formula.columns[1]

    for _ in range(2):
        assert learnt(["a", "b"], ["a", "b"]) == ([0, 1], "site[T.b]")
        assert learnt(["b", "a"], ["a", "b"]) == ([1, 0], "site[T.b]")
        assert learnt(["a", "b"], ["b", "a"]) == ([1, 0], "site[T.a]")
