"""The line that a handout's last cell leaves in the saved notebook."""

import json
from typing import Any, NamedTuple

from fishcount.coursework._answers import Given
from fishcount.coursework._given import as_given

OPENING = "Counting Fish answers: "
_FORMAT = 1


class Record(NamedTuple):
    lesson: str
    student: str
    course: str
    answers: dict[str, Given]

    def line(self) -> str:
        return OPENING + json.dumps({"format": _FORMAT, **self._asdict()})


def read_record(line: str) -> Record:
    """It comes from a student's file, so nothing in it is taken on trust."""
    try:
        fields: Any = json.loads(line.removeprefix(OPENING))
        version, record = fields["format"], Record(*(fields[name] for name in Record._fields))
    except (ValueError, KeyError, TypeError, RecursionError):
        raise ValueError("its record of answers is damaged") from None
    if version != _FORMAT:
        raise ValueError("its record is from a later version of fishcount; install that one")
    is_named = all(isinstance(text, str) and len(text) <= 200 for text in record[:3])
    if not is_named or not isinstance(record.answers, dict):
        raise ValueError("its record of answers is damaged")
    return record._replace(answers={name: as_given(v) for name, v in record.answers.items()})
