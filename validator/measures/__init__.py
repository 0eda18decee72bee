"""A Survey to named tables of facts. Each is computed when first asked for, and holds no limit."""

from validator.measures import closing, coordinates, levelling, observing, precision, spacing, ties
from validator.measures.facts import MEASURES

__all__ = ["MEASURES", "closing", "coordinates", "levelling", "observing", "precision", "spacing", "ties"]
