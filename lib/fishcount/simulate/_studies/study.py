"""What the studies have in common.

A student's data must never change, so a study's draws, and their order, are fixed once released.
"""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

Study: TypeAlias = tuple[dict[str, Any], dict[str, Any]]  # the data, and the truth
Studies: TypeAlias = dict[str, Callable[[np.random.Generator], Study]]  # by lesson
