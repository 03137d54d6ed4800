"""The cells in which a student answers in words: how they start, and how they are found again."""

import re
from collections.abc import Iterable

_INVITATION = "*Double-click here, and write in place of this line.*"
_OPENING = re.compile(r"\s*\*\*Your words on exercise (\d{1,2})\*\*")
_HEADING = re.compile(r"### Exercise (\d{1,2})\.")
_AFTERWARDS = ("**Solution**", "> **Next lesson**", "## References\n\n- ", "## Hand in\n")
_TAG = "words-"


def place_for_words(exercise: int) -> tuple[str, str]:
    """The cell's text and its tag. Either finds it, since a student may overwrite the text."""
    return f"**Your words on exercise {exercise}**\n\n{_INVITATION}", f"{_TAG}{exercise}"


def written_answers(cells: Iterable[tuple[str, list[str]]]) -> dict[int, str]:
    """For each exercise, from the Markdown cells' texts and tags. Added cells count too."""
    found: dict[int, list[str]] = {}
    exercise = 0
    for text, tags in cells:
        tagged = re.search(rf"\b{_TAG}(\d{{1,2}})\b", " ".join(tags))
        if place := _OPENING.match(text) or tagged:
            exercise = int(place[1])
        elif heading := _HEADING.match(text):
            exercise, text = int(heading[1]), ""
        elif text.startswith(_AFTERWARDS):
            exercise = 0
        if exercise:
            words = _OPENING.sub("", text, count=1).replace(_INVITATION, "").strip()
            found.setdefault(exercise, []).append(words)
    return {number: "\n\n".join(filter(None, parts)) for number, parts in found.items()}
