"""A personal data set for each lesson and student."""

import hashlib
from typing import Any

import numpy as np

from fishcount._core import checks
from fishcount.simulate._studies import STUDIES
from fishcount.simulate._studies.study import Study

# Version 0.1 had one project a chapter. These keep their names, which seed their data.
_CHAPTERS = {
    "cultus-lake": "cultus-lake/stratified",
    "trout": "trout/models",
    "bluefin": "bluefin/exploitation",
    "first-and-last": "first-and-last/captures",
    "cohorts": "cohorts/separable",
}


def project(chapter: str, student: int | str, *, course: str = "") -> dict[str, Any]:
    """The simulated data of one student's project. The lesson says what each entry is.

    Parameters
    ----------
    chapter : str
        A lesson, such as ``"cultus-lake/petersen"``. The name of a chapter, such as
        ``"trout"``, stands for the lesson with that chapter's main project.
    student : int or str
        The student's number. Letter case, spaces around it and leading zeros do not matter.
    course : str
        Any word that the instructor sets, to give every student new data.

    Returns
    -------
    dict
        The data, by name. The same arguments give the same data in every release.

    See Also
    --------
    project_truth : The values behind the data.

    Examples
    --------
    >>> import fishcount as fc
    >>> list(fc.simulate.project("bluefin", 20451))
    ['released', 'returns']
    """
    return _study(chapter, student, course)[0]


def project_truth(chapter: str, student: int | str, *, course: str = "") -> dict[str, Any]:
    """The true values behind :func:`~fishcount.simulate.project` with the same arguments.

    Returns
    -------
    dict
        The true values, by name.

    See Also
    --------
    project : The data.
    """
    return _study(chapter, student, course)[1]


def lesson_named(name: str) -> str:
    """From the name of a lesson, its handout, its page alone, or its chapter."""
    spelt = (
        name.strip().removesuffix(".ipynb").removesuffix(".md") if isinstance(name, str) else name
    )
    for chapter, lesson in _CHAPTERS.items():
        if checks.spells(spelt, chapter):
            return lesson
    matches = [
        lesson
        for lesson in STUDIES
        for form in (lesson, lesson.replace("/", "-"), lesson.partition("/")[2])
        if checks.spells(spelt, form)
    ]
    if len(set(matches)) != 1:
        raise ValueError(
            f"{name!r} names no one lesson; choose from {', '.join(matches or STUDIES)}"
        )
    return matches[0]


def student_key(student: int | str) -> str:
    """The same for all the ways in which one student's number may be written."""
    number = str(student).strip().casefold().removesuffix(".0")
    if not isinstance(student, str | int | float | np.integer) or number in ("", "nan"):
        raise ValueError(f"student={student!r} is no student number; give yours")
    return number.lstrip("0")


def _study(name: str, student: int | str, course: str) -> Study:
    lesson = lesson_named(name)
    seed = next((chapter for chapter in _CHAPTERS if _CHAPTERS[chapter] == lesson), lesson)
    digest = hashlib.sha256(f"{seed}|{student_key(student)}|{course}".encode()).digest()
    return STUDIES[lesson](np.random.default_rng(int.from_bytes(digest)))
