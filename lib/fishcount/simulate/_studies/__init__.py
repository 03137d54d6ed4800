"""The simulated study of each lesson's personal project."""

from fishcount.simulate._studies import (
    bluefin,
    cohorts,
    cultus_lake,
    first_and_last,
    primers,
    trout,
)

STUDIES = {
    lesson: study
    for chapter in (primers, cultus_lake, trout, bluefin, first_and_last, cohorts)
    for lesson, study in chapter.STUDIES.items()
}
