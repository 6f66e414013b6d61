"""Closed forms that need no stored data, each with its own schema, units and example."""

from aforo.calculations.catalogue import calculate

__all__ = ["calculate"]
