"""Checks on a student's answers, and the keys and marks of a class."""

from fishcount.coursework._worksheet import Worksheet

__all__ = ["Worksheet"]
