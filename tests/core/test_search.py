import numpy as np

from fishcount._core.search import crossing


def test_crossing_finds_roots_in_few_steps():
    targets, calls = np.geomspace(1e-6, 1e6, 25), []

    def gap(x, rows):
        calls.append(rows.size)
        return np.sinh(x) - targets[rows]

    found = crossing(gap, np.full(25, -200.0), np.full(25, 200.0), 1e-12)
    np.testing.assert_allclose(found, np.arcsinh(targets), rtol=0, atol=2e-12)
    assert sum(calls) < 20 * targets.size


def test_crossing_ends_at_a_jump_or_at_the_end_of_the_bracket():
    jumps = np.array([-5, 0.3, 5])
    found = crossing(
        lambda x, rows: np.where(x < jumps[rows], -np.inf, 1), -np.ones(3), np.ones(3), 1e-12
    )
    np.testing.assert_allclose(found, [-1, 0.3, 1], rtol=0, atol=2e-12)
