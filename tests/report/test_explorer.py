import html
import json
import re

import numpy as np
import pytest

from fishcount.report import Sketch, Slider, explore

AXES = {"xlabel": "x", "ylabel": "y", "xlim": (0, 10), "ylim": (0, 200), "alt": "A <b>'s line."}


def product(a, b):
    sketch = Sketch(f"{a} times {b}")
    sketch.line([0, 5, 10], [a * b, np.nan, np.inf], "It's </script>")
    return sketch


def test_every_setting_has_its_own_words_and_positions():
    shown = explore(product, Slider("a", [1, 2, 3], start=2), Slider("b", [10, 20]), **AXES)
    assert repr(shown) == "A <b>'s line. 2 times 10"
    page = shown._repr_html_()
    assert page.count("</script>") == 1
    figure = json.loads(html.unescape(re.search("data-figure='([^']*)'", page)[1]))
    text, (style, xs, ys) = figure["states"][2 * 2 + 1]
    assert (text, figure["styles"][style][1]) == ("3 times 20", "It's </script>")
    assert (figure["lists"][xs], figure["lists"][ys][:2]) == ([0, 500, 1000], [300, None])
    assert figure["y"]["ticks"][-1] == [1000, "200"]


def scatter(seed):
    sketch = Sketch("")
    sketch.points(*np.random.default_rng(seed).uniform(0, 10, (2, 2_000)))
    return sketch


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Slider("a", [0.11, 0.12], form=".1f"), "all different"),
        (lambda: Slider("a", [1, 2], start=3), "not a value"),
        (lambda: Sketch("").line([1, 2], [1, 2, 3]), "one length"),
        (lambda: Sketch("").points(1, 1, colour=7), "0 to 6"),
        (lambda: explore(product, *[Slider("a", range(50))] * 2, **AXES), "2,000 settings"),
        (lambda: explore(scatter, Slider("a", range(50)), **AXES), "fewer settings"),
        (lambda: explore(scatter, Slider("a", [1, 2]), **AXES | {"xlim": (1, 1)}), "a lower"),
    ],
)
def test_a_figure_that_cannot_work_is_refused(make, message):
    with pytest.raises(ValueError, match=message):
        make()
