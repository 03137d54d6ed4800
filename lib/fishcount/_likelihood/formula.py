"""A formula: the names in it, and its design matrix, which formulaic makes.

Only the caller's formula is evaluated. The data reach it as columns of values, and it sees
none of the caller's variables, so a misspelt name cannot pick one of them up.
"""

from __future__ import annotations

import ast
import re
import warnings
from collections.abc import Callable, Collection
from difflib import get_close_matches
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from fishcount._core import checks
from fishcount._core.arrays import Flags, Floats

_WORDS = {"constant": "~ 1", "time": "~ time"}
_MODULES = {"np", "contr"}  # formulaic offers these beside its functions
_QUOTED = re.compile(r"`([^`]*)`")
_MOST_NAMES_SHOWN = 30
_NO_SUMMARIES = "use center(x) or scale(x), or work out the mean or median first and type it in"
_HINTS = {
    "xor": "write a power with **, not ^",
    "'invert'": "write the opposite of x as I(1 - x)",
    "name 'mean'": _NO_SUMMARIES,
}
_IN_RMARK = {"Time": "trend", "Age": "since_marking"}
_MOST_KEPT = 100  # matrices, and rows in each

# A simulation fits the same small design again and again.
_learnt: dict[tuple[object, ...], Any] = {}


class Formula:
    """`text` is as the caller wrote it, or one of the words "constant" and "time"."""

    def __init__(self, argument: str, text: Any) -> None:
        self._argument = argument
        words = [word for word in _WORDS if checks.spells(text, word)]
        if not words and not (isinstance(text, str) and text.lstrip().startswith("~")):
            raise ValueError(
                f"{argument}={text!r} is unknown; choose from constant, time, or write a formula "
                'that starts with a tilde, such as "~ sex + time"'
            )
        self.is_word = bool(words)
        self.text: str = words[0] if words else " ".join(text.split())
        self._source = _WORDS[words[0]] if words else text
        self.is_constant = self._source.replace(" ", "") == "~1"
        self._spec: Any = None
        self.columns: list[str] = ["Intercept"]
        #: Terms that make no column, such as a factor with one level.
        self.idle_terms: list[str] = []
        self._factors = {} if self.is_constant else self._parse()
        self._terms = ["1"] if self.is_constant else [str(term) for term in self._parsed]
        self.names = list(dict.fromkeys(n for names in self._factors.values() for n in names))

    def __str__(self) -> str:
        return f"{self._argument}={self.text!r}"

    def require_known(self, known: Collection[str]) -> None:
        for name in self.names:
            if name not in known:
                raise ValueError(f"{self} names {name!r}, {no_such_name(name, known)}")

    @property
    def offsets(self) -> Flags:
        """The `columns` written as offset(x), whose coefficient is 1."""
        flags = np.array(["offset(" in column for column in self.columns], bool)
        for column in np.array(self.columns, object)[flags]:
            if column not in self._factors or not column.startswith("offset("):
                raise ValueError(f"{self} has {column}; add an offset as a term of its own")
        return flags

    @property
    def only_compared(self) -> list[str]:
        """Names that occur only as in I(time >= 2000), which may cite a level that no row has."""
        others = {
            n for e, names in self._factors.items() for n in names if not re.search("[<>]", e)
        }
        return [name for name in self.names if name not in others]

    def makes_a_factor_of(self, name: str) -> bool:
        whole = re.compile(rf"C\(`?{re.escape(name)}`?[,)]")
        return any(whole.match(expression) for expression in self._factors)

    def learn(
        self, rows: pd.DataFrame, sample: Callable[[list[str]], pd.DataFrame | None]
    ) -> Floats:
        """The design matrix of `rows`. `matrix` will code other rows in the same way.

        Each row stands for any number of animals, so a function such as `center` takes its mean
        from `sample`, which has the named covariates once for each animal or occasion.
        """
        if self._is_plain_sum(rows):
            self.columns = ["Intercept" if term == "1" else term for term in self._terms]
            return self.matrix(rows)
        key = self._key(rows)
        if (matrix := _learnt.get(key)) is None:
            matrix = self._evaluated(self._new_spec(sample), rows)
            if key:
                if len(_learnt) >= _MOST_KEPT:
                    _learnt.clear()
                _learnt[key] = matrix
        self._spec = matrix.model_spec
        self._levels = {n: rows[n].cat.categories for n in rows if rows[n].dtype == "category"}
        self.columns = list(self._spec.column_names)
        self.idle_terms = [str(term) for term, at in self._spec.term_indices.items() if not at]
        values = np.array(matrix, float)
        self._refuse_summaries(rows, values)
        return values

    def matrix(self, rows: pd.DataFrame) -> Floats:
        if self._spec is None:
            ones = np.ones(len(rows))
            return np.column_stack([ones if t == "1" else rows[t].to_numpy() for t in self._terms])
        for expression, (_, state) in self._spec.encoder_state.items():
            self._require_fitted_levels(expression, state.get("categories"), rows)
        as_fitted = {
            str(name): rows[name].cat.set_categories(levels)
            for name, levels in self._levels.items()
            if rows[name].isin(levels).all()
        }
        return np.asarray(self._evaluated(self._spec, rows.assign(**as_fitted)), float)

    def _new_spec(self, sample: Callable[[list[str]], pd.DataFrame | None]) -> Any:
        from formulaic import ModelSpec
        from formulaic.transforms import TRANSFORMS

        state: dict[str, Any] = {}
        stateful = [n for n, f in TRANSFORMS.items() if hasattr(f, "__is_stateful_transform__")]
        for expression, names in self._factors.items():
            remembers = any(f"{name}(" in expression for name in stateful if name != "C")
            if remembers and (source := sample(names)) is not None:
                alone = ModelSpec(formula=self._terms_of(expression), output="numpy")
                state |= self._evaluated(alone, source).model_spec.transform_state
        return ModelSpec(self._parsed, output="numpy", na_action="ignore", transform_state=state)

    @property
    def _calls_nothing(self) -> bool:
        return all(names == [expression] for expression, names in self._factors.items())

    def _key(self, rows: pd.DataFrame) -> tuple[object, ...]:
        """All that the matrix depends on; or nothing, if it is not to be kept."""
        if not self._calls_nothing or len(rows) > _MOST_KEPT:
            return ()
        key: list[object] = [self._source]
        for name, column in rows.items():
            levels = column.cat.categories.tolist() if column.dtype == "category" else None
            key += [name, repr(levels), repr(column.tolist())]
        return tuple(key)

    def _is_plain_sum(self, rows: pd.DataFrame) -> bool:
        """Such as "~ length + trend". Formulaic would take longer than the fit to copy those."""
        return bool(self._terms) and all(
            term == "1" or (term.isidentifier() and term in rows and rows[term].dtype == float)
            for term in self._terms
        )

    def _refuse_summaries(self, rows: pd.DataFrame, matrix: Floats) -> None:
        """A term such as I(x - x.mean()) would change its meaning with the rows at hand."""
        if self._calls_nothing:
            return
        ends = {
            end(rows[name]) for name in rows.select_dtypes(float) for end in (np.argmin, np.argmax)
        }
        for row in ends:
            if not np.allclose(self.matrix(rows.iloc[[int(row)]]), matrix[row], equal_nan=True):
                raise ValueError(f"{self} sums up a covariate; {_NO_SUMMARIES}")

    def _require_fitted_levels(self, expression: str, levels: Any, rows: pd.DataFrame) -> None:
        """Formulaic would code a new level as the first."""
        names = self._factors.get(expression, [])
        is_plain = len(names) == 1 and (expression == names[0] or self.makes_a_factor_of(names[0]))
        if levels is not None and is_plain and not re.search("[<>]|==", expression):
            for value in rows[names[0]].unique():
                if value not in levels:
                    raise ValueError(
                        f"{self} was not fitted to {names[0]}={value}; choose from "
                        f"{', '.join(map(str, levels))}"
                    )

    def _parse(self) -> dict[str, list[str]]:
        """The names in each factor."""
        import formulaic

        try:
            self._parsed = _parsed(self._source.lstrip()[1:].strip() or "~~")
            if not isinstance(self._parsed, formulaic.SimpleFormula):
                raise ValueError("it must have one ~ and no |")
            factors = [factor for term in self._parsed for factor in term.factors]
            return {
                f.expr: [f.expr] if f.eval_method.value == "lookup" else _names_in(f.expr)
                for f in factors
                if f.eval_method.value != "literal"
            }
        except (formulaic.errors.FormulaicError, SyntaxError, ValueError) as error:
            raise ValueError(
                f"{self} cannot be read ({_first_line(error)}); write terms with + between them, "
                "and put backticks around a name with spaces, as in `fork length`"
            ) from None

    def _terms_of(self, expression: str) -> Any:
        from formulaic import SimpleFormula
        from formulaic.parser.types import Term

        factors = (factor for term in self._parsed for factor in term.factors)
        return SimpleFormula([Term([next(f for f in factors if f.expr == expression)])])

    def _evaluated(self, spec: Any, rows: pd.DataFrame) -> Any:
        from formulaic.errors import DataMismatchWarning, FormulaicError

        try:
            # The design names any value that is not finite.
            with np.errstate(all="ignore"), warnings.catch_warnings():
                warnings.simplefilter("error", DataMismatchWarning)  # a level that is left out
                return spec.get_model_matrix(rows, context={"offset": np.positive})
        except (FormulaicError, DataMismatchWarning, TypeError, ValueError) as error:
            hints = [hint for sign, hint in _HINTS.items() if sign in str(error)]
            reason = hints[0] if hints else _first_line(error)
            raise ValueError(f"{self} cannot be evaluated: {reason}") from None


def no_such_name(name: str, known: Collection[str]) -> str:
    """The rest of a sentence about a name that is not among those `known`."""
    written = {k.casefold(): k if k.isidentifier() else f"`{k}`" for k in known}
    near = get_close_matches(_IN_RMARK.get(name, name).casefold(), written, 1)
    shown = [k if k.isidentifier() else f"`{k}`" for k in known]
    more = ", ..." * (len(shown) > _MOST_NAMES_SHOWN)
    return (
        "which does not exist"
        + (f" (did you mean {written[near[0]]}?)" if near else "")
        + f"; choose from {', '.join(shown[:_MOST_NAMES_SHOWN])}{more}"
    )


@lru_cache(maxsize=100)
def _parsed(text: str) -> Any:
    import formulaic

    return formulaic.Formula(text)


def _names_in(expression: str) -> list[str]:
    """The variables of a Python expression. Formulaic's own list omits one called `scale`."""
    quoted = {f"_quoted_{i}": name for i, name in enumerate(_QUOTED.findall(expression))}
    placeholders = iter(quoted)
    tree = ast.parse(_QUOTED.sub(lambda _: next(placeholders), expression), mode="eval")
    called = [node.func for node in ast.walk(tree) if isinstance(node, ast.Call)]
    names = [n.id for n in ast.walk(tree) if isinstance(n, ast.Name) and n not in called]
    return list(dict.fromkeys(quoted.get(name, name) for name in names if name not in _MODULES))


def _first_line(error: Exception) -> str:
    return str(error).strip().partition("\n")[0].rstrip(".")
