"""One mistyped digit, or two transposed."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from validator.arrays import indices, lengths
from validator.diagnose.mends import (
    SHARE_LEFT,
    Mend,
    angle_rows,
    corrected_geodetic,
    try_mends,
    with_geodetic,
)
from validator.diagnose.trial import Cause, Trial
from validator.diagnose.witnesses import Hearing
from validator.measures.positions import ground_distance
from validator.wording import Message, dms_text

_MOST_ROWS_TRIED = 200


def mistyped_digits(trial: Trial) -> tuple[list[Cause], Trial]:
    return try_mends(trial, _grid_digits, _geodetic_digits)


def _grid_digits(hearing: Hearing) -> Iterator[Mend]:
    marks = hearing.marks
    for row in indices(hearing.accused & ~hearing.cleared)[:_MOST_ROWS_TRIED]:
        typed, rows, options = marks.grid[row], np.array([row]), []
        for axis, value in enumerate(typed.tolist()):
            text = f"{value:.3f}" if round(value, 3) == value else f"{value:.4f}"
            options += [(axis, text, slip) for slip in _slips(text)]
        grids = np.array(
            [(float(slip), typed[1]) if axis == 0 else (typed[0], float(slip)) for axis, _, slip in options]
        )
        for witness in (witness for witness in hearing.witnesses if witness.accuses[row] and not witness.distance):
            after, before = witness.misses(rows, grids), float(lengths(typed - witness.grid[row]))
            if after.min() <= min(witness.tolerance[row], SHARE_LEFT * before):
                axis, text, slip = options[best := int(after.argmin())]
                how = Message("cause.how-digit", column="XY"[axis], typed=text, meant=slip)
                yield Mend(
                    "digit-mistyped",
                    rows,
                    hearing.with_grid(rows, grids[[best]]),
                    how,
                    witness.name,
                    abs(float(text) - float(slip)),
                )
                break


def _geodetic_digits(hearing: Hearing) -> Iterator[Mend]:
    witness, rows = angle_rows(hearing)
    wanted = hearing.geodetic_of_grid()
    for row in rows[:_MOST_ROWS_TRIED].tolist() if witness else ():
        typed, options = hearing.marks.geodetic[row], []
        for axis, value in enumerate(typed.tolist()):
            options += [(axis, f"{value:.9f}", slip, float(slip)) for slip in _slips(f"{value:.9f}")]
            options += [(axis, dms_text(value), slip, _degrees(slip)) for slip in _slips(dms_text(value))]
        angles = np.array([(value, typed[1]) if axis == 0 else (typed[0], value) for axis, _, _, value in options])
        after, before = ground_distance(angles, wanted[[row]]), float(ground_distance(typed[None], wanted[[row]])[0])
        if witness and after.min() <= min(witness.tolerance[row], SHARE_LEFT * before):
            axis, text, slip, _ = options[best := int(after.argmin())]
            how = Message("cause.how-digit", column=Message(("terms.lat", "terms.lon")[axis]), typed=text, meant=slip)
            mended = with_geodetic(hearing, np.array([row]), angles[best])
            yield Mend("digit-mistyped", np.array([row]), mended, how, "grid", before, corrected_geodetic(hearing, row))


def _degrees(dms: str) -> float:
    degrees, minutes, seconds = dms.translate(str.maketrans("°′″", "   ")).split()
    return int(degrees) + int(minutes) / 60 + float(seconds) / 3600


def _slips(text: str) -> Iterator[str]:
    """Every text that differs by one digit, or by two neighbouring digits exchanged."""
    places = [place for place, letter in enumerate(text) if letter.isdigit()]
    for place in places:
        yield from (text[:place] + digit + text[place + 1 :] for digit in "0123456789" if digit != text[place])
    for left, right in pairwise(places):
        if text[left] != text[right]:
            yield text[:left] + text[right] + text[left + 1 : right] + text[left] + text[right + 1 :]
