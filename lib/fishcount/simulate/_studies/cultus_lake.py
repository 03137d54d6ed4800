"""The personal studies of the lessons on closed populations."""

import numpy as np
import pandas as pd

from fishcount.simulate._studies.study import Studies, Study


def _lake(rng: np.random.Generator) -> Study:
    """Some marked fish have two tags, and every tag may be lost."""
    N, retention = int(rng.integers(3_000, 8_000)), rng.uniform(0.72, 0.85)
    single, double = (int(count) for count in rng.integers(300, 450, 2))
    examined = int(N * rng.uniform(0.2, 0.3))
    kept = rng.binomial(single, retention)
    none, one, both = np.bincount(rng.binomial(2, retention, double), minlength=3)
    kinds = [kept, one, both, N - kept - double + none]
    found_single, one_tag, both_tags, _ = rng.multivariate_hypergeometric(kinds, examined).tolist()
    data = {
        "marked": single + double,
        "double_tagged": double,
        "examined": examined,
        "recaptured": found_single + one_tag + both_tags,
        "both_tags": both_tags,
        "one_tag": one_tag,
    }
    return data, {"abundance": N, "retention": retention}


def _river(rng: np.random.Generator) -> Study:
    """One half of the run is easier to find. In two studies of three, the tagging is uneven too."""
    N = int(rng.integers(9_000, 15_000))
    dying = rng.multinomial(N, [0.01, 0.07, 0.17, 0.25, 0.25, 0.17, 0.07, 0.01])  # by fortnight
    early, late = [(0.15, 0.15), (0.24, 0.07), (0.07, 0.24)][rng.integers(3)]
    easier = ["early", "late"][rng.integers(2)]
    found = np.repeat([0.2, 0.06] if easier == "early" else [0.06, 0.2], 4)
    marked = rng.binomial(dying, np.repeat([early, late], 4))
    tagged, untagged = rng.binomial([marked, dying - marked], found)
    data = {
        "marked": int(marked.sum()),
        "tagged": tagged.tolist(),
        "examined": (tagged + untagged).tolist(),
        "easier_to_find": easier,
    }
    return data, {"abundance": N, "early_tagged": early, "late_tagged": late}


def _salmon(rng: np.random.Generator) -> Study:
    """Males are tagged more often than females, and found more often."""
    N = pd.Series(rng.integers(3_000, 9_000, 2), ["male", "female"])
    marked = (N * [0.15, 0.04] * rng.uniform(0.8, 1.2, 2)).astype(int)
    examined = (N * [0.4, 0.15] * rng.uniform(0.8, 1.2, 2)).astype(int)
    recaptured = pd.Series(rng.hypergeometric(marked, N - marked, examined), N.index)
    data = {"marked": marked, "examined": examined, "recaptured": recaptured}
    return data, {"abundance": int(N.sum()), "males": int(N["male"]), "females": int(N["female"])}


def _baited_pond(rng: np.random.Generator) -> Study:
    """Once caught, the fish of some ponds avoid the traps, and those of others seek them."""
    N, capture = int(rng.integers(600, 1_200)), rng.uniform(0.2, 0.26)
    recapture = capture * rng.choice([0.45, 1.9])
    netted = np.zeros((N, 7), dtype=bool)
    recaptured = []
    for night in range(7):
        is_marked = netted.any(axis=1)
        netted[:, night] = rng.random(N) < np.where(is_marked, recapture, capture)
        recaptured.append(int(netted[is_marked, night].sum()))
    data = {
        "caught": netted.sum(axis=0).tolist(),
        "recaptured": recaptured,
        "histories": pd.DataFrame(netted[netted.any(axis=1)].astype(int), columns=range(1, 8)),
    }
    return data, {"abundance": N, "capture": capture, "recapture": float(recapture)}


def _stream(rng: np.random.Generator) -> Study:
    """Large trout are easier to catch than small ones, and the last pass is cut short."""
    small, large = int(rng.integers(500, 900)), int(rng.integers(250, 450))
    minutes = [40, 40, 40, 40, int(rng.integers(5, 11))]

    def passes(left: int, capture: float) -> list[int]:
        catch = []
        for time in minutes:
            catch.append(int(rng.binomial(left, 1 - (1 - capture) ** (time / minutes[0]))))
            left -= catch[-1]
        return catch

    data = {
        "minutes": minutes,
        "small": passes(small, rng.uniform(0.26, 0.32)),
        "large": passes(large, rng.uniform(0.55, 0.65)),
    }
    return data, {"abundance": small + large, "small": small, "large": large}


STUDIES: Studies = {
    "cultus-lake/petersen": _lake,
    "cultus-lake/howard": _river,
    "cultus-lake/stratified": _salmon,
    "cultus-lake/repeated": _baited_pond,
    "cultus-lake/removal": _stream,
}
