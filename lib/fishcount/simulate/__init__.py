"""Seeded generators of data with a known truth."""

from fishcount.simulate._open_population import OpenPopulation, open_population
from fishcount.simulate._returns import recoveries, returns
from fishcount.simulate._single_fish import growth, movement

__all__ = ["OpenPopulation", "growth", "movement", "open_population", "recoveries", "returns"]
