"""Marks a folder of notebooks. Each answer is judged afresh, whatever its notebook shows."""

from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from fishcount.coursework._answers import shown
from fishcount.coursework._sheet import PRACTICE, sheet_of
from fishcount.coursework._submissions import Submission, handed_in, read_submission
from fishcount.simulate._projects import student_key


class Exercise(NamedTuple):
    right: int
    asked: int
    feedback: list[str]


@dataclass
class Entry:
    """A row of the gradebook. One that is not marked has no exercises, and its problems say why."""

    file: str
    student: str = ""
    lesson: str = ""
    course: str = ""
    exercises: list[Exercise] = field(default_factory=list)  # the last is the project
    problems: list[str] = field(default_factory=list)
    words: dict[int, str] = field(default_factory=dict)


def mark(files: dict[str, Path], course: str | None) -> list[Entry]:
    """`course` is the word that was set. With None, it is taken to be the commonest."""
    by_student: dict[tuple[str, ...], list[tuple[Entry, Submission]]] = {}
    unread = []
    for name, path in files.items():
        try:
            submission = read_submission(path)
            entry = _marked(name, submission)
        except ValueError as error:
            unread.append(Entry(name, problems=[f"not marked: {error}"]))
            continue
        who = (student_key(entry.student),) if entry.student else ("", name)
        by_student.setdefault((entry.lesson, *who), []).append((entry, submission))
    entries = [_one_of(copies) for _, copies in sorted(by_student.items(), key=_in_order)]
    _note_other_words([entry for entry in entries if entry.exercises], course)
    return entries + unread


def files_in(folder: Path) -> dict[str, Path]:
    if not folder.is_dir():
        raise ValueError(f"{folder} is not a folder; give the one that holds the notebooks")
    return {path.relative_to(folder).as_posix(): path for path in handed_in(folder)}


def _marked(file: str, submission: Submission) -> Entry:
    record = submission.record
    try:
        sheet = sheet_of(record.lesson)
    except ValueError:
        raise ValueError(f"it records an unknown lesson, {record.lesson!r}") from None
    entry = Entry(file, record.student, sheet.lesson, record.course, [], [*submission.doubts])
    if student_key(record.student) == PRACTICE:
        entry.student = ""
        entry.problems.append("no student number was set, so the project has the practice data")
    for label in sheet.labels:
        answers, feedback = sheet.answers(label, record.student, record.course), []
        for name, answer in answers.items():
            given = record.answers.get(name)
            is_right, why = answer.judge(given)
            if not is_right:
                feedback.append(
                    f"{name} is blank." if given is None else f"{name} = {shown(given)}. {why}"
                )
        entry.exercises.append(Exercise(len(answers) - len(feedback), len(answers), feedback))
    entry.words = submission.words
    if entry.words and len(entry.words) != len(sheet.labels):
        entry.problems.append(
            "exercises were added or removed; the scores are numbered as in the book, "
            "and the words as in this notebook"
        )
    return entry


def _in_order(item: tuple[tuple[str, ...], object]) -> tuple[str, int, tuple[str, ...]]:
    lesson, student, *_ = item[0]
    return lesson, len(student), item[0]


def _one_of(copies: list[tuple[Entry, Submission]]) -> Entry:
    """Only the instructor can say which of two different notebooks counts."""
    (entry, submission), *others = copies
    names = ", ".join(other.file for other, _ in others)
    if any(other != submission for _, other in others):
        problem = f"not marked: a duplicate with other work, {names}; remove one and mark again"
        return Entry(entry.file, entry.student, entry.lesson, entry.course, problems=[problem])
    if others:
        entry.problems.append(f"a duplicate with the same work was passed over, {names}")
    return entry


def _note_other_words(entries: list[Entry], course: str | None) -> None:
    for entry in entries:
        used = Counter(other.course for other in entries if other.lesson == entry.lesson)
        wanted = used.most_common(1)[0][0] if course is None else course
        if entry.course != wanted:
            entry.problems.append(
                f"the course word is {entry.course!r}, and not {wanted!r}; "
                "the project is marked on the data that this student had"
            )
