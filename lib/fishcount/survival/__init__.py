"""Survival from the returns of marked animals."""
