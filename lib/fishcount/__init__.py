"""Estimators of fish populations, checked against the papers that introduced them."""

from importlib.metadata import version as _version

from fishcount import simulate
from fishcount._comparison import compare_models, likelihood_ratio_test
from fishcount._growth import FabensResult, fabens
from fishcount._movement import MovementResult, movement
from fishcount._result import Interval, Result
from fishcount._significance import ChiSquareTest, SignificanceTest, SignificanceTests
from fishcount._style import use_style
from fishcount._warnings import FishcountWarning
from fishcount.abundance._by_category import CategoryResult, petersen_by_category
from fishcount.abundance._coverage import CoverageResult, interval_coverage
from fishcount.abundance._days_out import DaysOutResult, days_out_regression
from fishcount.abundance._design import (
    CheapestSplit,
    PetersenDesign,
    cheapest_split,
    petersen_design,
)
from fishcount.abundance._group_tests import RunsTest, TTest, runs_test, t_test
from fishcount.abundance._intervals import chapman_rule
from fishcount.abundance._petersen import PetersenResult, petersen
from fishcount.abundance._replicates import ReplicateResult, replicate_petersen
from fishcount.abundance._strata import pooling_tests
from fishcount.abundance._stratified import StratifiedResult, stratified_petersen
from fishcount.abundance._tag_ratio import known_ratio_test, tag_ratio_test
from fishcount.cohorts._bootstrap import BootstrapResult
from fishcount.cohorts._cohort_analysis import cohort_analysis
from fishcount.cohorts._equations import NoSolutionError
from fishcount.cohorts._retrospective import RetrospectiveResult
from fishcount.cohorts._separable import separable_vpa
from fishcount.cohorts._separable_result import SeparableResult
from fishcount.cohorts._stock import CohortResult, StockResult
from fishcount.io._catch_at_age import read_catch_at_age
from fishcount.io._histories import read_histories
from fishcount.io._recoveries import read_recoveries
from fishcount.io._source import ReadError
from fishcount.io._table import read_table
from fishcount.recapture._cjs import CjsResult, cjs
from fishcount.recapture._efficiency import EfficiencyResult, efficiency_loss
from fishcount.recapture._fit_tests import capture_tests
from fishcount.recapture._histories import CaptureHistories
from fishcount.recapture._jolly_seber import first_and_last, jolly_seber
from fishcount.recapture._open_result import MeanSurvival, OpenPopulationResult
from fishcount.recapture._summary import CaptureSummary
from fishcount.report._tables import load, tables
from fishcount.survival._band_recovery import band_recovery
from fishcount.survival._band_result import BandRecoveryResult
from fishcount.survival._catch_curve import CatchCurveResult, catch_curve
from fishcount.survival._chapman_robson import ChapmanRobsonResult, chapman_robson
from fishcount.survival._conditional_tests import cohort_test, tagging_effect_test
from fishcount.survival._exploitation import ExploitationResult, exploitation
from fishcount.survival._gears import compare_gears
from fishcount.survival._matrix import RecoveryMatrix

__version__ = _version("fishcount")

__all__ = [
    "BandRecoveryResult",
    "BootstrapResult",
    "CaptureHistories",
    "CaptureSummary",
    "CatchCurveResult",
    "CategoryResult",
    "ChapmanRobsonResult",
    "CheapestSplit",
    "ChiSquareTest",
    "CjsResult",
    "CohortResult",
    "CoverageResult",
    "DaysOutResult",
    "EfficiencyResult",
    "ExploitationResult",
    "FabensResult",
    "FishcountWarning",
    "Interval",
    "MeanSurvival",
    "MovementResult",
    "NoSolutionError",
    "OpenPopulationResult",
    "PetersenDesign",
    "PetersenResult",
    "ReadError",
    "RecoveryMatrix",
    "ReplicateResult",
    "Result",
    "RetrospectiveResult",
    "RunsTest",
    "SeparableResult",
    "SignificanceTest",
    "SignificanceTests",
    "StockResult",
    "StratifiedResult",
    "TTest",
    "band_recovery",
    "capture_tests",
    "catch_curve",
    "chapman_robson",
    "chapman_rule",
    "cheapest_split",
    "cjs",
    "cohort_analysis",
    "cohort_test",
    "compare_gears",
    "compare_models",
    "days_out_regression",
    "efficiency_loss",
    "exploitation",
    "fabens",
    "first_and_last",
    "interval_coverage",
    "jolly_seber",
    "known_ratio_test",
    "likelihood_ratio_test",
    "load",
    "movement",
    "petersen",
    "petersen_by_category",
    "petersen_design",
    "pooling_tests",
    "read_catch_at_age",
    "read_histories",
    "read_recoveries",
    "read_table",
    "replicate_petersen",
    "runs_test",
    "separable_vpa",
    "simulate",
    "stratified_petersen",
    "t_test",
    "tables",
    "tag_ratio_test",
    "tagging_effect_test",
    "use_style",
]
