"""A whole table that is out by one amount: in the plane, or by the railway's 100 m in height."""

from dataclasses import replace

import numpy as np

from validator.arrays import Floats, Ints, indices, known, lengths
from validator.diagnose.mends import SHARE_LEFT
from validator.diagnose.trial import Cause, Correction, Trial
from validator.geodesy.ellipsoid import local_axes
from validator.geodesy.systems import ECEF, WORLD
from validator.geodesy.transform import transform
from validator.measures.coordinates import adjusted_points, differences
from validator.measures.levelling import height_differences
from validator.measures.positions import point_positions
from validator.survey import RAILWAY_HEIGHT_OFFSET, Marks
from validator.wording import Message, length_text, listing

_NEAR_OFFSET = 1.0  # metres


def constant_shift(trial: Trial) -> tuple[list[Cause], Trial]:
    """Results that have the network's shape but not its place: the mark of a survey never tied to CORS."""
    job, points = trial.job, trial.job.survey.points
    if not trial.fails({"reproduced_coordinates"}):
        return [], trial
    assessment = trial.of({"reproduced_coordinates"})[0]
    rows = np.array([points.row_of[assessment.subject(finding)[0]] for finding in assessment.failures()], dtype=int)
    off = differences(points, point_positions(job), adjusted_points(job))[rows]
    rows, off = rows[known(off)], off[known(off)]
    if len(rows) < max(2, np.isfinite(assessment.values).sum() / 2):
        return [], trial
    shift = np.median(off, axis=0)
    alike = lengths(off - shift) <= max(float(np.nanmin(assessment.limits)), SHARE_LEFT * float(lengths(shift)))
    rows = rows[alike]
    if alike.mean() < 0.8:
        return [], trial
    after = trial.mended(points=_shifted(trial, rows, -shift))
    north, east = (length_text(part) for part in shift.tolist())
    message = Message(
        "cause.constant-shift", count=len(rows), north=north, east=east, size=length_text(float(lengths(shift)))
    )
    moved = after.job.survey.points
    corrections = [
        Correction(points.names[row], *moved.grid[row].tolist()) for row in rows if known(moved.grid[[row]])[0]
    ]
    names, action = tuple(points.names[row] for row in rows), Message("cause.constant-shift-action")
    explains = trial.cured_in(after)
    return (
        (
            [Cause("constant-shift", names, message, action, float(lengths(shift)), explains, corrections=corrections)],
            after,
        )
        if explains
        else ([], trial)
    )


def _shifted(trial: Trial, rows: Ints, step: Floats) -> Marks:
    points = trial.job.survey.points
    grid, geodetic, ecef = points.grid.copy(), points.geodetic.copy(), points.ecef.copy()
    world = point_positions(trial.job)[rows]
    at = transform(world, WORLD, ECEF)
    on_ground = transform(at + step @ local_axes(at)[:, :2], ECEF, WORLD)[:, :2]
    grid[rows] += step
    geodetic[rows], ecef[rows] = np.where(known(grid[rows])[:, None], np.nan, on_ground), np.nan
    return replace(points, grid=grid, geodetic=geodetic, ecef=ecef)


def rail_height_offset(trial: Trial) -> tuple[list[Cause], Trial]:
    if not trial.fails({"reproduced_heights"}):
        return [], trial
    points, declared = trial.job.survey.points, trial.job.survey.project.railway_heights
    offset = -RAILWAY_HEIGHT_OFFSET if declared else RAILWAY_HEIGHT_OFFSET
    carries = np.abs(height_differences(trial.job) - offset) < _NEAR_OFFSET
    after = trial.mended(points=replace(points, height=points.height - offset * carries))
    if not (explains := trial.cured_in(after)):
        return [], trial
    names, state = tuple(points.names[row] for row in indices(carries)), "lacking" if declared else "undeclared"
    message = Message(f"cause.rail-height-{state}", names=listing(names, most=3))
    action = Message(f"cause.rail-height-{state}-action")
    return [Cause("rail-height-offset", names, message, action, RAILWAY_HEIGHT_OFFSET, explains)], after
