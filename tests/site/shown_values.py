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
