"""Estimators of fish populations, checked against the papers that introduced them."""

from importlib.metadata import version as _version

from fishcount._result import Interval, Result
from fishcount._style import use_style
from fishcount._warnings import FishcountWarning
from fishcount.abundance._coverage import CoverageResult, interval_coverage
from fishcount.abundance._design import PetersenDesign, Split, cheapest_split, petersen_design
from fishcount.abundance._intervals import chapman_rule
from fishcount.abundance._petersen import PetersenResult, petersen
from fishcount.report._tables import load, tables

__version__ = _version("fishcount")

__all__ = [
    "CoverageResult",
    "FishcountWarning",
    "Interval",
    "PetersenDesign",
    "PetersenResult",
    "Result",
    "Split",
    "chapman_rule",
    "cheapest_split",
    "interval_coverage",
    "load",
    "petersen",
    "petersen_design",
    "tables",
    "use_style",
]
