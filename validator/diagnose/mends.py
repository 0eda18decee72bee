"""Trying proposed corrections to a table of coordinates, and putting the confirmed ones into words."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from validator.arrays import Floats, Ints, known
from validator.diagnose.trial import POINT_MEASURES, SPACING_MEASURES, Cause, Correction, Trial
from validator.diagnose.witnesses import Hearing, TableName, Witness, hear
from validator.survey import Marks
from validator.wording import Message, dms_text, length_text, listing

_TABLES: tuple[TableName, ...] = ("control", "points", "legacy")
# What a right mend may leave: old results are good to a few metres, but never more than a tenth of the error.
_SLACK, SHARE_LEFT = 3.0, 0.1
_MOST_MENDS = 20


@dataclass(frozen=True, eq=False)
class Mend:
    cause: str
    rows: Ints
    marks: Marks
    how: Message
    witness: str
    size: float
    correction: Message | None = None  # where it is not the grid values that change


Search = Callable[[Hearing], Iterator[Mend]]


def try_mends(trial: Trial, *searches: Search) -> tuple[list[Cause], Trial]:
    """Take the first mend that cures something, and look again at what it leaves."""
    causes: list[Cause] = []
    for table in _TABLES:
        while len(causes) < _MOST_MENDS and trial.fails(POINT_MEASURES | SPACING_MEASURES):
            hearing = hear(trial, table)
            mends = (mend for search in searches if hearing.accused.any() for mend in search(hearing))
            tried = ((mend, trial.mended(**{table: mend.marks})) for mend in mends)
            if not (found := next(((mend, after) for mend, after in tried if trial.cured_in(after)), None)):
                break
            causes.append(_cause(hearing, found[0], trial, found[1]))
            trial = found[1]
    return causes, trial


def _cause(hearing: Hearing, mend: Mend, before: Trial, after: Trial) -> Cause:
    names = [hearing.marks.names[row] for row in mend.rows]
    corrections = [
        Correction(name, *grid) for name, grid in zip(names, mend.marks.grid[mend.rows].tolist(), strict=True)
    ]
    message = Message(
        "cause.in-table",
        table=Message(f"terms.role-{hearing.table}"),
        names=listing(names, most=3),
        how=mend.how,
        size=length_text(mend.size),
        witness=Message(f"cause.witness-{mend.witness}"),
        correction=mend.correction or Message("cause.corrected-grid", **corrections[0]._asdict()),
    )
    action = Message(f"cause.{mend.cause}-action")
    explains = before.cured_in(after)
    return Cause(
        mend.cause,
        tuple(names),
        message,
        action,
        mend.size,
        explains,
        corrections=[] if mend.correction else corrections,
    )


def allowance(witness: Witness, rows: Ints, before: Floats) -> Floats:
    if witness.distance:
        return witness.tolerance[rows]
    return np.asarray(np.minimum(np.maximum(witness.tolerance[rows], _SLACK), SHARE_LEFT * before))


def corrected_geodetic(hearing: Hearing, row: int) -> Message:
    lat, lon = hearing.geodetic_of_grid()[row].tolist()
    return Message("cause.corrected-geodetic", name=hearing.marks.names[row], lat=dms_text(lat), lon=dms_text(lon))


def angle_rows(hearing: Hearing) -> tuple[Witness | None, Ints]:
    witness = next((witness for witness in hearing.witnesses if witness.name == "geodetic"), None)
    accused = witness.accuses & known(hearing.marks.geodetic) if witness else np.zeros(0, dtype=bool)
    return witness, np.flatnonzero(accused)


def with_geodetic(hearing: Hearing, rows: Ints, angles: Floats) -> Marks:
    geodetic = hearing.marks.geodetic.copy()
    geodetic[rows] = angles
    return replace(hearing.marks, geodetic=geodetic)
