"""Mistakes in tables of coordinates, for a whole table or for single rows. Nothing is corrected silently."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from validator.arrays import Floats, Ints, indices, known, lengths
from validator.diagnose.mistakes import digit_slips, mistakes
from validator.diagnose.trial import POINT_MEASURES, SPACING_MEASURES, Cause, Correction, Trial
from validator.diagnose.witnesses import Hearing, TableName, Witness, hear
from validator.geodesy.systems import ECEF, TOKYO, WORLD, System
from validator.geodesy.transform import transform
from validator.measures.positions import grid_to_world, ground_distance
from validator.survey import Marks
from validator.wording import Message, length_text, listing

_TABLES: tuple[TableName, ...] = ("control", "points", "legacy")
# What a right mend may leave: old results are good to a few metres, but never more than a tenth of the error.
_SLACK, _SHARE_LEFT = 3.0, 0.1
_MOST_MENDS, _MOST_ROWS_TRIED = 20, 200


@dataclass(frozen=True, eq=False)
class _Mend:
    cause: str
    rows: Ints
    marks: Marks
    how: Message
    witness: str
    size: float
    correction: Message | None = None  # where it is not the grid values that change


Search = Callable[[Hearing], Iterator[_Mend]]


def systematic_mistakes(trial: Trial) -> tuple[list[Cause], Trial]:
    return _try_mends(trial, _exchanges, _grid_mistakes, _old_geodetic)


def mistyped_digits(trial: Trial) -> tuple[list[Cause], Trial]:
    return _try_mends(trial, _grid_digits, _geodetic_digits)


def _try_mends(trial: Trial, *searches: Search) -> tuple[list[Cause], Trial]:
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


def _cause(hearing: Hearing, mend: _Mend, before: Trial, after: Trial) -> Cause:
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


def _allowance(witness: Witness, rows: Ints, before: Floats) -> Floats:
    if witness.distance:
        return witness.tolerance[rows]
    return np.asarray(np.minimum(np.maximum(witness.tolerance[rows], _SLACK), _SHARE_LEFT * before))


def _grid_mistakes(hearing: Hearing) -> Iterator[_Mend]:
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
                    if (fit := witness.accuses[rows] & (after <= _allowance(witness, rows, before))).any():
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
        yield _Mend(mistake.cause, rows, hearing.with_grid(rows, undone), mistake.how, witness.name, size)


def _exchanges(hearing: Hearing) -> Iterator[_Mend]:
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
        close = after <= _allowance(witness, rows, before)
        for first in indices(close & close[partner] & (partner[partner] == np.arange(len(rows)))):
            if (pair := rows[[first, partner[first]]])[0] < pair[1]:
                yield _exchange(hearing, witness, pair, float(before[first]))


def _exchange(hearing: Hearing, witness: Witness, pair: Ints, size: float) -> _Mend:
    marks = hearing.marks
    if witness.name == "geodetic":  # the belts go with the grid values, so it is the angles that change places
        geodetic, ecef = marks.geodetic.copy(), marks.ecef.copy()
        geodetic[pair], ecef[pair] = marks.geodetic[pair[::-1]], marks.ecef[pair[::-1]]
        mended, correction = replace(marks, geodetic=geodetic, ecef=ecef), _corrected_geodetic(hearing, int(pair[0]))
        return _Mend("points-exchanged", pair, mended, Message("cause.how-exchanged-angles"), "grid", size, correction)
    same_belt = marks.systems[pair[0]] == marks.systems[pair[1]]
    grid = marks.grid[pair[::-1]] if same_belt else witness.grid[pair]
    return _Mend(
        "points-exchanged", pair, hearing.with_grid(pair, grid), Message("cause.how-exchanged"), witness.name, size
    )


def _corrected_geodetic(hearing: Hearing, row: int) -> Message:
    lat, lon = hearing.geodetic_of_grid()[row].tolist()
    return Message("cause.corrected-geodetic", name=hearing.marks.names[row], lat=_dms(lat), lon=_dms(lon))


def _dms(degrees: float) -> str:
    minutes, rest = divmod(round(abs(degrees) * 3600e5), 6_000_000)
    return f"{minutes // 60}°{minutes % 60:02}′{rest / 1e5:08.5f}″"


def _angle_rows(hearing: Hearing) -> tuple[Witness | None, Ints]:
    witness = next((witness for witness in hearing.witnesses if witness.name == "geodetic"), None)
    accused = witness.accuses & known(hearing.marks.geodetic) if witness else np.zeros(0, dtype=bool)
    return witness, np.flatnonzero(accused)


def _with_geodetic(hearing: Hearing, rows: Ints, angles: Floats) -> Marks:
    geodetic = hearing.marks.geodetic.copy()
    geodetic[rows] = angles
    return replace(hearing.marks, geodetic=geodetic)


def _old_geodetic(hearing: Hearing) -> Iterator[_Mend]:
    """Tokyo latitudes and longitudes beside a world grid."""
    witness, rows = _angle_rows(hearing)
    if witness and len(rows):
        typed, wanted = hearing.marks.geodetic[rows], hearing.geodetic_of_grid()[rows]
        shifted, before = transform(typed, TOKYO, WORLD)[:, :2], ground_distance(typed, wanted)
        if (fit := ground_distance(shifted, wanted) <= _allowance(witness, rows, before)).any():
            mended, correction = (
                _with_geodetic(hearing, rows[fit], shifted[fit]),
                _corrected_geodetic(hearing, int(rows[fit][0])),
            )
            yield _Mend(
                "old-datum",
                rows[fit],
                mended,
                Message("cause.how-old-angles"),
                "grid",
                float(before[fit][0]),
                correction,
            )


def _grid_digits(hearing: Hearing) -> Iterator[_Mend]:
    marks = hearing.marks
    for row in indices(hearing.accused & ~hearing.cleared)[:_MOST_ROWS_TRIED]:
        typed, rows, options = marks.grid[row], np.array([row]), []
        for axis, value in enumerate(typed.tolist()):
            text = f"{value:.3f}" if round(value, 3) == value else f"{value:.4f}"
            options += [(axis, text, slip) for slip in digit_slips(text)]
        grids = np.array(
            [(float(slip), typed[1]) if axis == 0 else (typed[0], float(slip)) for axis, _, slip in options]
        )
        for witness in (witness for witness in hearing.witnesses if witness.accuses[row] and not witness.distance):
            after, before = witness.misses(rows, grids), float(lengths(typed - witness.grid[row]))
            if after.min() <= min(witness.tolerance[row], _SHARE_LEFT * before):
                axis, text, slip = options[best := int(after.argmin())]
                how = Message("cause.how-digit", column="XY"[axis], typed=text, meant=slip)
                yield _Mend(
                    "digit-mistyped",
                    rows,
                    hearing.with_grid(rows, grids[[best]]),
                    how,
                    witness.name,
                    abs(float(text) - float(slip)),
                )
                break


def _geodetic_digits(hearing: Hearing) -> Iterator[_Mend]:
    witness, rows = _angle_rows(hearing)
    wanted = hearing.geodetic_of_grid()
    for row in rows[:_MOST_ROWS_TRIED].tolist() if witness else ():
        typed, options = hearing.marks.geodetic[row], []
        for axis, value in enumerate(typed.tolist()):
            options += [(axis, f"{value:.9f}", slip, float(slip)) for slip in digit_slips(f"{value:.9f}")]
            options += [(axis, _dms(value), slip, _degrees(slip)) for slip in digit_slips(_dms(value))]
        angles = np.array([(value, typed[1]) if axis == 0 else (typed[0], value) for axis, _, _, value in options])
        after, before = ground_distance(angles, wanted[[row]]), float(ground_distance(typed[None], wanted[[row]])[0])
        if witness and after.min() <= min(witness.tolerance[row], _SHARE_LEFT * before):
            axis, text, slip, _ = options[best := int(after.argmin())]
            how = Message("cause.how-digit", column=Message(("terms.lat", "terms.lon")[axis]), typed=text, meant=slip)
            mended = _with_geodetic(hearing, np.array([row]), angles[best])
            yield _Mend(
                "digit-mistyped", np.array([row]), mended, how, "grid", before, _corrected_geodetic(hearing, row)
            )


def _degrees(dms: str) -> float:
    degrees, minutes, seconds = dms.translate(str.maketrans("°′″", "   ")).split()
    return int(degrees) + int(minutes) / 60 + float(seconds) / 3600
