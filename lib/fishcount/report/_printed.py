"""A number as a paper prints it, and what it means to agree with one."""

import math
import re
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache

_PATTERN = re.compile(r"([<>]?)([+-]?(?:\d[\d,]*\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)")
_MOST_DECIMALS = 10  # beyond this, a row of zeros is unreadable
_TIE = 1e-9  # of the last digit: an exact half may have been rounded either way


@dataclass(frozen=True)
class Printed:
    """Such as ``13,765``, ``.0720``, ``<.01``, or ``47e6`` for 47 × 10⁶."""

    relation: str
    value: float
    decimals: int

    @classmethod
    @lru_cache(maxsize=20_000)
    def parse(cls, text: str) -> "Printed":
        match = _PATTERN.fullmatch(text)
        if not match:
            raise ValueError(f"{text!r} is not a printed number such as 13,765, 0.072 or <.01")
        number = Decimal(match[2].replace(",", ""))
        return cls(match[1], float(number), -int(number.as_tuple().exponent))

    def allows(self, recomputed: float, within: float = 0) -> bool:
        """Whether some number `within` reach of `recomputed` would be printed like this."""
        if self.relation == "<":
            return recomputed - within < self.value
        if self.relation == ">":
            return recomputed + within > self.value
        return abs(recomputed - self.value) <= within + (0.5 + _TIE) * 10.0**-self.decimals

    def beside(self, recomputed: float) -> str:
        """`recomputed` with one digit more than was printed, unless it is a whole count."""
        if math.isnan(recomputed):
            return ""
        if self.decimals < 0 or (self.decimals == 0 and recomputed % 1 == 0):
            return f"{recomputed:z,.0f}"
        if self.decimals > _MOST_DECIMALS:
            return f"{recomputed:z.4g}"
        text = f"{recomputed:z,.{self.decimals + 1}f}"
        # A last 5 would hide which way the value rounds.
        return f"{recomputed:z,.{self.decimals + 2}f}" if text.endswith("5") else text
