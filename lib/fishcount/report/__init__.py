"""The ledger: each printed result beside its recomputation, with a verdict."""

from fishcount.report._comparison import Comparison
from fishcount.report._conclusions import conclusion_table, conclusions
from fishcount.report._errata import errata
from fishcount.report._explorer import Slider, explore
from fishcount.report._glue import glue
from fishcount.report._ledger import Ledger, LedgerError
from fishcount.report._present import present
from fishcount.report._records import bookkeeping_rules, published
from fishcount.report._sketch import Sketch
from fishcount.report._summaries import lost, scoreboard

__all__ = [
    "Comparison",
    "Ledger",
    "LedgerError",
    "Sketch",
    "Slider",
    "bookkeeping_rules",
    "conclusion_table",
    "conclusions",
    "errata",
    "explore",
    "glue",
    "lost",
    "present",
    "published",
    "scoreboard",
]
