"""A Survey to named tables of facts. Each is computed when first asked for, and holds no limit."""

# Importing these modules registers their measures.
from validator.measures import closing, coordinates, fieldbook, levelling, observing, overlap, precision, spacing, ties
from validator.measures.facts import MEASURES

__all__ = [
    "MEASURES",
    "closing",
    "coordinates",
    "fieldbook",
    "levelling",
    "observing",
    "overlap",
    "precision",
    "spacing",
    "ties",
]
