"""What a handout calls: the check after each exercise, and the record at the end."""

from collections.abc import Mapping
from html import escape
from typing import Any

from fishcount.coursework._answers import Answers, Given, shown
from fishcount.coursework._given import as_given
from fishcount.coursework._record import Record
from fishcount.coursework._sheet import PRACTICE, sheet_of
from fishcount.simulate._projects import student_key


class Worksheet:
    """One student's work on the exercises of one lesson.

    Parameters
    ----------
    lesson : str
        Such as ``"cultus-lake/petersen"``.
    student : int or str
        The student's number, which decides the data of the project.
    course : str
        The course's word, if the instructor has set one.
    variables : dict
        Where the answers are looked up by name. In a notebook, give ``globals()``; it then
        stops keeping old outputs in ``_`` and ``___``, so that an unfilled blank is an error.

    See Also
    --------
    fishcount.simulate.project : The data of the project.

    Examples
    --------
    >>> from fishcount.coursework import Worksheet
    >>> answers = {"large_females": 4884, "holds_the_count": "yes"}
    >>> Worksheet("cultus-lake/petersen", variables=answers).check("petersen-check")
    ✗ large_females = 4884. That is what you get if the tagged carcasses are left out of
    `examined`.
    ✓ holds_the_count = yes. Right.
    """

    def __init__(
        self,
        lesson: str,
        student: int | str = PRACTICE,
        course: str = "",
        variables: Mapping[str, Any] | None = None,
    ) -> None:
        student_key(student)
        self._sheet = sheet_of(lesson)
        self._student, self._course = str(student).strip(), f"{course}"
        self._variables = {} if variables is None else variables
        _free_the_blank(self._variables)

    def check(self, exercise: str) -> None:
        """Print whether each answer to an exercise is right, and what may have gone wrong.

        Parameters
        ----------
        exercise : str
            Its label, such as ``"petersen-check"``.
        """
        for name, answer in self._answers(exercise).items():
            given = self._given(name)
            is_right, feedback = answer.judge(given)
            if given is None:
                print(f"· {name}: not answered yet. Give it a value, and run both cells again.")
            else:
                print(f"{'✓' if is_right else '✗'} {name} = {shown(given)}. {feedback}")

    def record(self) -> object:
        """Gather the answers as they now stand, for ``fishcount mark`` to read.

        Returns
        -------
        object
            A table to show as a cell's output. The saved notebook then holds the answers.
        """
        answers, rows = {}, []
        for number, label in enumerate(self._sheet.labels, start=1):
            for name, answer in self._answers(label).items():
                given = answers[name] = self._given(name)
                verdict = "✓ right" if answer.judge(given).is_right else "✗ not right"
                rows.append(
                    [str(number), name, shown(given), "blank" if given is None else verdict]
                )
        return _Shown(Record(self._sheet.lesson, self._student, self._course, answers), rows)

    def confirm(self, **answers: Any) -> None:
        """Raise unless all these answers are right. It holds a page's solutions to its checks.

        Parameters
        ----------
        **answers
            Each by the name that its exercise gives it.
        """
        problems = []
        for label in self._sheet.labels:
            if not answers:  # so a page does not wait for a project that it has not solved
                break
            for name, answer in self._answers(label).items():
                if name in answers and not answer.judge(given := as_given(answers.pop(name)))[0]:
                    problems.append(f"{name} is {given}, but the check wants {answer.right}")
        problems += [f"no exercise asks for {name}" for name in answers]
        if problems:
            raise ValueError(f"{self._sheet.lesson}: {'; '.join(problems)}")

    def _answers(self, label: str) -> Answers:
        return self._sheet.answers(label, self._student, self._course)

    def _given(self, name: str) -> Given:
        return as_given(self._variables.get(name))


def _free_the_blank(variables: Mapping[str, Any]) -> None:
    """A starter's unfilled ``___`` must be a NameError, but IPython keeps an old output in it.

    It stops doing so once ``_`` is not what it left there.
    """
    if isinstance(variables, dict) and "___" in variables:
        del variables["___"]
        variables["_"] = None


class _Shown:
    """A table for the student. Its plain form, which is saved with it, is the record."""

    def __init__(self, record: Record, rows: list[list[str]]) -> None:
        self._record, self._rows = record, rows

    def __repr__(self) -> str:
        return self._record.line()

    def _repr_html_(self) -> str:
        student, course = self._record.student, self._record.course
        heading = f"Answers of student {student}, " + (
            f"with the course word {course!r}." if course else "with no course word."
        )
        advice = "Now save the notebook. If you change an answer, run this cell and save again."
        if student == PRACTICE:
            advice = "To hand this in, put your number at the top, and run all the cells again."
        head = "".join(f"<th>{word}</th>" for word in ["Exercise", "Name", "Your answer", "Check"])
        body = "".join(
            f"<tr>{''.join(f'<td>{escape(text)}</td>' for text in row)}</tr>" for row in self._rows
        )
        return (
            f"<p>{escape(heading)}</p><table><thead><tr>{head}</tr></thead>"
            f"<tbody>{body}</tbody></table><p><strong>{advice}</strong></p>"
        )
