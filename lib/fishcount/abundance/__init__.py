"""Abundance from one marking and one recovery."""
