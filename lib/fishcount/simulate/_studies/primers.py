"""The personal studies of the lessons on the primers."""

from fishcount.simulate._studies.study import Studies

STUDIES: Studies = {}
