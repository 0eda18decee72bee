import copy

import numpy as np
import pytest

from tests.simulator import CORS, simulate
from validator.network import subsets


def grid(result, names):
    points = {point.name: (point.north, point.east) for point in result.adjustment.points}
    return np.array([points[name] for name in names])


def holding(survey, held):
    """The same survey as a user would submit it with only this control."""
    part = copy.deepcopy(survey)
    part.tables["control"] = [row for row in part.tables["control"] if row["name"] in held]
    part.tables["baselines"] = [
        row for row in part.tables["baselines"] if row["from"] in held or row["from"] not in CORS
    ]
    return part


@pytest.mark.parametrize("iterations", [80, 0])
def test_each_subset_equals_a_submission_of_its_own(check, monkeypatch, iterations):
    monkeypatch.setattr(subsets, "_MOST_ITERATIONS", iterations)
    survey = simulate(count=11, ties_all_along=True, noise=5)
    study = check(survey).cors_study
    reference = grid(check(holding(survey, CORS)), study.points)
    assert sorted(len(solution.held) for solution in study.solutions) == [0] + [1] * 4 + [2] * 6 + [3] * 4 + [4]
    for solution in study.solutions[::3]:
        expected = reference - grid(check(holding(survey, solution.held or solution.other_control)), study.points)
        assert np.column_stack([solution.north, solution.east]) == pytest.approx(expected, abs=1e-6)
        assert solution.max_north == pytest.approx(np.abs(expected[:, 0]).max(), abs=1e-6)


def test_above_six_only_the_nearest_are_varied(check):
    cors = {f"C{number}": (35.1 + 0.1 * number, 127.7, 50.0) for number in range(8)}
    study = check(simulate(count=7, cors=cors)).cors_study
    assert (study.varied, len(study.solutions)) == (list(cors)[:6], 63 + 2)
