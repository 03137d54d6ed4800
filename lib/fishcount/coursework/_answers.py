"""What an exercise asks for, and how an answer to it is judged."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple, TypeAlias

Given: TypeAlias = float | str | None  # as it is recorded; None is no answer


class Judgement(NamedTuple):
    is_right: bool
    feedback: str


_RIGHT = Judgement(True, "Right.")
_UNANSWERED = Judgement(False, "Not answered yet.")


@dataclass(frozen=True)
class Number:
    """`mistakes` has what each usual mistake gives, by the words that end "That is what you get".

    An answer may be off by the proportion `rel` or the amount `within`, whichever is more, or be
    the right value rounded to two digits or more. Use `within` for simulations, so that any seed
    passes, and ``rel=0`` for counts and years.
    """

    right: float
    mistakes: Mapping[str, float] = field(default_factory=dict)
    rel: float = 0.005
    within: float = 0.0

    def judge(self, given: Given) -> Judgement:
        if given is None:
            return _UNANSWERED
        if isinstance(given, str):
            return Judgement(False, "This needs one number.")
        # The very number that a mistake gives is no rounding of the right one, however round it is.
        is_mistake = any(math.isclose(given, value) for value in self.mistakes.values())
        if (self._is_within if is_mistake else self._is_near)(given, self.right):
            return _RIGHT
        if not is_mistake and self.rel and given == _rounded(self.right, 1):
            return Judgement(False, "That may be rounded too far. Keep three digits or more.")
        matches = [how for how, value in self.mistakes.items() if self._is_near(given, value)]
        if matches:
            nearest = min(matches, key=lambda how: abs(given - self.mistakes[how]))
            return Judgement(False, f"That is what you get {nearest}.")
        return Judgement(False, self._hint(given))

    def _hint(self, given: float) -> str:
        if abs(self.right) <= 1 and self._is_near(given / 100, self.right):
            return "That is the percentage. Give the proportion, which is a hundredth of it."
        if abs(self.right) <= 100 and self._is_near(given * 100, self.right):
            return "That is a hundredth of the answer. Is a percentage wanted?"
        if self._is_near(-given, self.right):
            return "The size is right, but the sign is not."
        side = "high" if given > self.right else "low"
        return f"That is too {side}. Go through the steps again, and round only at the end."

    def _is_within(self, given: float, value: float) -> bool:
        allowed = max(self.within, self.rel * abs(value))
        return math.isfinite(value) and math.isclose(given, value, abs_tol=allowed)

    def _is_near(self, given: float, value: float) -> bool:
        is_rounded = bool(self.rel) and given == _rounded(value, max(_digits(given), 2))
        return is_rounded or self._is_within(given, value)


@dataclass(frozen=True)
class Choice:
    """`wrong` has each of the other options, with a sentence that helps whoever chose it."""

    right: str
    wrong: Mapping[str, str]

    def judge(self, given: Given) -> Judgement:
        if given is None:
            return _UNANSWERED
        if _bare(given) == _bare(self.right):
            return _RIGHT
        for option, help_ in self.wrong.items():
            if _bare(given) == _bare(option):
                return Judgement(False, f"Not so. {help_}")
        options = ", ".join(f'"{option}"' for option in sorted([self.right, *self.wrong]))
        return Judgement(False, f"Choose one of {options}.")


Answers: TypeAlias = dict[str, Number | Choice]  # by the name of the student's variable


def one_of(options: list[str], right: str, hint: str) -> Choice:
    """A choice with one hint for all the wrong options."""
    if right not in options:
        raise ValueError(f"{right!r} is not among {options}")
    return Choice(right, {option: hint for option in options if option != right})


def shown(given: Given) -> str:
    if given is None:
        return ""
    if isinstance(given, str):
        return given
    # A year has no comma.
    return f"{given:,.0f}" if 1e5 <= abs(given) < 1e15 else f"{given:.6g}"


def _bare(option: float | str) -> str:
    words = "".join(shown(option).casefold().replace("_", " ").split()).rstrip(".")
    return {"true": "yes", "false": "no"}.get(words, words)


def _digits(number: float) -> int:
    return len(Decimal(repr(float(number))).normalize().as_tuple().digits)


def _rounded(number: float, digits: int) -> float:
    return float(f"{number:.{digits}g}")
