"""Independent evidence of where each row of a table should be, in that row's own grid."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from validator.arrays import Bools, Floats, Ints, known, lengths, missing, take
from validator.diagnose.trial import SPACING_MEASURES, Trial
from validator.geodesy.transform import transform
from validator.measures.coordinates import adjusted_points, converted_legacy
from validator.measures.job import optional
from validator.measures.positions import by_system, each_kind, point_positions, world_to_grid
from validator.survey import Marks

TableName = Literal["points", "control", "legacy"]
# A control point stands beside its line. These only tell a gross mistake from none; they are no limit.
_NEAR_LINE, _FAR_FROM_LINE = 300.0, 2000.0


@dataclass(frozen=True, eq=False)
class Witness:
    name: str
    grid: Floats  # NaN where it has nothing to say
    tolerance: Floats
    accuses: Bools
    distance: Callable[[Floats], Floats] | None = None  # for a witness that is a line and not a point

    def misses(self, rows: Ints, grid: Floats) -> Floats:
        return self.distance(grid) if self.distance else lengths(grid - self.grid[rows])


@dataclass(frozen=True, eq=False)
class Hearing:
    """One table and its witnesses, the most trusted first."""

    table: TableName
    marks: Marks
    witnesses: list[Witness]

    @cached_property
    def cleared(self) -> Bools:
        """Rows whose grid values the adjustment confirms: what disagrees with them is itself at fault."""
        confirming = [known(w.grid) & ~w.accuses for w in self.witnesses if w.name == "adjustment"]
        return confirming[0] if confirming else np.zeros(len(self.marks), dtype=bool)

    @cached_property
    def accused(self) -> Bools:
        nobody = np.zeros(len(self.marks), dtype=bool)
        return np.asarray(np.any([nobody, *(w.accuses for w in self.witnesses)], axis=0) & known(self.marks.grid))

    def with_grid(self, rows: Ints, grid: Floats) -> Marks:
        """The table with these rows corrected. A latitude and longitude that shared the mistake is corrected too."""
        marks = self.marks
        new_grid, geodetic, ecef = marks.grid.copy(), marks.geodetic.copy(), marks.ecef.copy()
        new_grid[rows] = grid
        own = next((witness for witness in self.witnesses if witness.name == "geodetic"), None)
        shared = rows[~own.accuses[rows]] if own else rows
        geodetic[shared], ecef[shared] = np.nan, np.nan
        return replace(marks, grid=new_grid, geodetic=geodetic, ecef=ecef)

    def geodetic_of_grid(self) -> Floats:
        geodetic = missing(len(self.marks), 2)
        for system, rows in by_system(self.marks.systems):
            geodetic[rows] = transform(self.marks.grid[rows], system, system.geodetic)[:, :2]
        return geodetic


def hear(trial: Trial, table: TableName) -> Hearing:
    job = trial.job
    marks: Marks = getattr(job.survey, table)

    def witness(name: str, measure: str, world: Floats | None) -> list[Witness]:
        if world is None or not (assessments := trial.of({measure})):
            return []
        tolerance, assessment = missing(len(marks)), assessments[0]
        for finding, limit in enumerate(assessment.limits.tolist()):
            row = marks.row_of.get(assessment.subject(finding)[0])
            if row is not None and marks.sources[row] in assessment.facts.sources(int(assessment.rows[finding])):
                tolerance[row] = limit
        grid = world_to_grid(world, marks.systems)
        return [Witness(name, grid, tolerance, lengths(marks.grid - grid) > tolerance)]

    if table == "legacy":
        rows = job.survey.points.rows(marks.names)
        return Hearing(table, marks, witness("results", "legacy_differences", take(point_positions(job), rows)))
    kinds = each_kind(marks)
    witnesses = witness("geodetic", "coordinate_pairs", np.where(np.isnan(kinds[1]), kinds[2], kinds[1]))
    if table == "points":
        witnesses[:0] = witness("adjustment", "reproduced_coordinates", optional(adjusted_points, job))
        witnesses += witness("legacy", "legacy_differences", optional(converted_legacy, job))
        unheard = ~np.any([np.zeros(len(marks), dtype=bool), *(known(each.grid) for each in witnesses)], axis=0)
        witnesses += _alignment_witness(trial, marks, unheard)
    return Hearing(table, marks, witnesses)


def _alignment_witness(trial: Trial, marks: Marks, unheard: Bools) -> list[Witness]:
    line = trial.job.survey.alignment
    if line is None or not unheard.any() or not trial.fails(SPACING_MEASURES):
        return []

    def distance(grid: Floats) -> Floats:
        along, offset = line.locate(grid)
        return np.hypot(offset, along - np.clip(along, 0, line.length))

    accuses = unheard & (distance(marks.grid) > _FAR_FROM_LINE)
    return [Witness("alignment", missing(len(marks), 2), np.full(len(marks), _NEAR_LINE), accuses, distance)]
