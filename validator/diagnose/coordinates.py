"""Mistakes in tables of coordinates, for a whole table or for single rows. Nothing is corrected silently."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from validator.arrays import Ints, indices, known, lengths
from validator.diagnose.mends import Mend, allowance, angle_rows, corrected_geodetic, try_mends, with_geodetic
from validator.diagnose.mistakes import mistakes
from validator.diagnose.trial import Cause, Trial
from validator.diagnose.witnesses import Hearing, Witness
from validator.geodesy.systems import ECEF, TOKYO, WORLD, System
from validator.geodesy.transform import transform
from validator.measures.positions import grid_to_world, ground_distance
from validator.wording import Message


def systematic_mistakes(trial: Trial) -> tuple[list[Cause], Trial]:
    return try_mends(trial, _exchanges, _grid_mistakes, _old_geodetic)


def _grid_mistakes(hearing: Hearing) -> Iterator[Mend]:
    """The mistake that fits most rows comes first, so that a whole table gets one explanation."""
    marks, fits = hearing.marks, []
    groups: dict[System | None, list[int]] = {}
    for row in indices(hearing.accused & ~hearing.cleared):
        groups.setdefault(marks.systems[row], []).append(row)
    for system, members in groups.items():
        rows = np.array(members)
        befores = [witness.misses(rows, marks.grid[rows]) for witness in hearing.witnesses]
        for mistake in mistakes(system):
            undone = mistake.undo(marks.grid[rows])
            for witness, before in zip(hearing.witnesses, befores, strict=True):
                if witness.accuses[rows].any() and (mistake.is_coarse or not witness.distance):
                    after = witness.misses(rows, undone)
                    if (fit := witness.accuses[rows] & (after <= allowance(witness, rows, before))).any():
                        fits.append(
                            (
                                (-int(fit.sum()), round(float(after[fit].mean()), 2)),
                                mistake,
                                witness,
                                rows[fit],
                                undone[fit],
                            )
                        )
    for _, mistake, witness, rows, undone in sorted(fits, key=lambda fit: fit[0])[:3]:
        size = float(np.median(lengths(undone - marks.grid[rows])))
        yield Mend(mistake.cause, rows, hearing.with_grid(rows, undone), mistake.how, witness.name, size)


def _exchanges(hearing: Hearing) -> Iterator[Mend]:
    from scipy.spatial import KDTree

    marks = hearing.marks
    typed = transform(grid_to_world(marks.grid, marks.systems), WORLD, ECEF)
    for witness in hearing.witnesses:
        told = transform(grid_to_world(witness.grid, marks.systems), WORLD, ECEF)
        rows = np.flatnonzero(witness.accuses & known(told) & known(typed))
        if len(rows) < 2:
            continue
        told = told[rows]
        after, partner = (np.asarray(found) for found in KDTree(told).query(typed[rows]))
        before = lengths(typed[rows] - told)
        close = after <= allowance(witness, rows, before)
        for first in indices(close & close[partner] & (partner[partner] == np.arange(len(rows)))):
            if (pair := rows[[first, partner[first]]])[0] < pair[1]:
                yield _exchange(hearing, witness, pair, float(before[first]))


def _exchange(hearing: Hearing, witness: Witness, pair: Ints, size: float) -> Mend:
    marks = hearing.marks
    if witness.name == "geodetic":  # the belts go with the grid values, so it is the angles that change places
        geodetic, ecef = marks.geodetic.copy(), marks.ecef.copy()
        geodetic[pair], ecef[pair] = marks.geodetic[pair[::-1]], marks.ecef[pair[::-1]]
        mended, correction = replace(marks, geodetic=geodetic, ecef=ecef), corrected_geodetic(hearing, int(pair[0]))
        return Mend("points-exchanged", pair, mended, Message("cause.how-exchanged-angles"), "grid", size, correction)
    same_belt = marks.systems[pair[0]] == marks.systems[pair[1]]
    grid = marks.grid[pair[::-1]] if same_belt else witness.grid[pair]
    return Mend(
        "points-exchanged", pair, hearing.with_grid(pair, grid), Message("cause.how-exchanged"), witness.name, size
    )


def _old_geodetic(hearing: Hearing) -> Iterator[Mend]:
    """Tokyo latitudes and longitudes beside a world grid."""
    witness, rows = angle_rows(hearing)
    if witness and len(rows):
        typed, wanted = hearing.marks.geodetic[rows], hearing.geodetic_of_grid()[rows]
        shifted, before = transform(typed, TOKYO, WORLD)[:, :2], ground_distance(typed, wanted)
        if (fit := ground_distance(shifted, wanted) <= allowance(witness, rows, before)).any():
            mended, correction = (
                with_geodetic(hearing, rows[fit], shifted[fit]),
                corrected_geodetic(hearing, int(rows[fit][0])),
            )
            yield Mend(
                "old-datum",
                rows[fit],
                mended,
                Message("cause.how-old-angles"),
                "grid",
                float(before[fit][0]),
                correction,
            )
