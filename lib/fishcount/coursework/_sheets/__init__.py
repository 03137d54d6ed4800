"""A module for each lesson: its right answers, and what the usual mistakes give."""
