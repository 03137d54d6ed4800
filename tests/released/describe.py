"""Prints, as JSON, what the installed library promises: names, commands and coursework."""

import contextlib
import dataclasses
import inspect
import io
import json
import re

import numpy as np

import fishcount as fc
import fishcount.coursework
import fishcount.report
from fishcount.coursework._sheet import sheet_of
from fishcount.report._cli import main
from fishcount.simulate._studies import STUDIES

CHAPTERS = ["cultus-lake", "trout", "bluefin", "first-and-last", "cohorts"]
STUDENTS = [(20451, ""), ("S0071", "spring")]


def arguments(function):
    """As they are written, with a star before each that must be named."""
    return [
        "*" * (p.kind is p.KEYWORD_ONLY) + str(p.replace(annotation=p.empty))
        for p in inspect.signature(function).parameters.values()
        if p.name not in ("self", "cls")
    ]


def names():
    """Each public name with its arguments; None for one that is not called."""
    found = {}
    for module in (fc, fishcount.coursework, fishcount.report, fc.simulate):
        for name in module.__all__:
            thing, path = getattr(module, name), f"{module.__name__}.{name}"
            found[path] = arguments(thing) if inspect.isfunction(thing) else None
            if inspect.isclass(thing):
                found |= {f"{path}.{member}": value for member, value in members(thing).items()}
    return found


def members(kind):
    fields = dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else []
    found = {field.name: None for field in fields if field.name[0] != "_"}
    ours = [base for base in kind.__mro__ if base.__module__.startswith("fishcount")]
    for name in sorted({name for base in ours for name in vars(base)}):
        member = getattr(kind, name, None)
        is_method = inspect.isfunction(member) or inspect.ismethod(member)
        is_made_by_users = name == "__init__" and not issubclass(kind, fc.Result)
        if name[0] != "_" or name in ("__getitem__", "__iter__") or is_made_by_users:
            found[name] = arguments(member) if is_method else None
    return found


def commands():
    def usage(*command):
        with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.suppress(SystemExit):
            main([*command, "--help"])
        return re.sub(r"\x1b\[[\d;]*m", "", out.getvalue()).partition("\n\n")[0]

    found = {"": re.findall(r"--[\w-]+", usage())}
    for name in re.search(r"\{(.*?)\}", usage())[1].split(","):
        found[name] = re.findall(r"--[\w-]+|\b[A-Z]+\b", usage(name))
    return found


def plain(value):
    if isinstance(value, fc.RecoveryMatrix):
        return [*plain(value.released), *plain(value.recovered)]
    if isinstance(value, fc.CaptureHistories):
        histories = [" ".join(map(str, row)) for row in value.to_frame().to_numpy()]
        return histories if value.covariates is None else histories + plain(value.covariates)
    return [x if isinstance(x, int | float) else str(x) for x in np.ravel(value).tolist()]


def projects():
    return {
        f"{make.__name__}({name}, {student}, {course}) {key}": plain(value)
        for name in [*CHAPTERS, *STUDIES]
        for student, course in STUDENTS
        for make in (fc.simulate.project, fc.simulate.project_truth)
        for key, value in make(name, student, course=course).items()
    }


def sheets():
    """The answers that a saved handout names, by its lesson and the exercise's label."""
    return {
        f"{sheet.lesson} {label}": list(sheet.answers(label))
        for sheet in map(sheet_of, STUDIES)
        for label in sheet.labels
    }


if __name__ == "__main__":
    parts = []
    for part in (names, commands, projects, sheets):
        lines = (f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in part().items())
        parts.append(f' "{part.__name__}": {{\n' + ",\n".join(lines) + "\n }")
    print("{\n" + ",\n".join(parts) + "\n}")
