"""The engine against PROJ."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyproj import CRS, Transformer

from tests.simulator import proj
from validator.geodesy.systems import ECEF, SYSTEMS, TOKYO, WORLD, find_system, system_for_label
from validator.geodesy.transform import transform

GRIDS = [system for system in SYSTEMS if system.projection]
in_korea = st.tuples(st.floats(33, 38.7), st.floats(124.5, 131.9))
heights = st.floats(-50, 2000)
# EPSG:5189 as PROJ's own database has it, with the height carried through.
SHIFT_IN_SPACE = Transformer.from_pipeline(
    Transformer.from_pipeline("EPSG:5189").definition.replace("step proj=push v_3", "").replace("step proj=pop v_3", "")
)


def metres(degrees):
    return np.abs(degrees).max() * 111_000


@pytest.mark.parametrize("system", GRIDS, ids=lambda system: system.code)
@given(in_korea)
def test_projection_both_ways(system, place):
    expected = np.array([proj(system.geodetic.code, system.code).transform(*place)])
    assert np.abs(transform(np.array([place]), system.geodetic, system)[:, :2] - expected).max() < 1e-4
    assert metres(transform(expected, system, system.geodetic)[0, :2] - place) < 1e-4


@given(in_korea, heights)
def test_ecef_both_ways(place, h):
    expected = np.array([proj(4927, 4926).transform(*place, h)])
    assert np.abs(transform(np.array([[*place, h]]), WORLD, ECEF) - expected).max() < 1e-4
    back = transform(expected, ECEF, WORLD)[0]
    assert metres(back[:2] - place) < 1e-4
    assert back[2] == pytest.approx(h, abs=1e-4)


@given(in_korea)
def test_national_shift_without_height(place):
    assert metres(transform(np.array([place]), TOKYO, WORLD)[0, :2] - proj(4162, 4737).transform(*place)) < 1e-4


@given(in_korea, heights)
def test_national_shift_with_height_both_ways(place, h):
    world = np.array(SHIFT_IN_SPACE.transform(*place, h))
    there, back = transform(np.array([[*place, h]]), TOKYO, WORLD)[0], transform(world[None], WORLD, TOKYO)[0]
    assert max(metres(there[:2] - world[:2]), metres(back[:2] - place)) < 1e-4
    assert (there[2], back[2]) == pytest.approx((world[2], h), abs=1e-4)


@given(st.sampled_from(GRIDS), st.sampled_from(SYSTEMS), in_korea)
def test_round_trips_close_within_a_hundredth_of_a_millimetre(source, target, place):
    start = transform(np.array([place]), WORLD, source)
    assert np.abs(transform(transform(start, source, target), target, source) - start)[:, :2].max() < 1e-5


def test_long_arrays_match_proj_across_chunks():
    points = np.random.default_rng(0).uniform([200_000, 110_000], [560_000, 290_000], (20_000, 2))
    ours = transform(points, find_system("5174"), find_system("5186"))[:, :2]
    assert np.abs(ours - np.column_stack(proj(5174, 5186).transform(*points.T))).max() < 1e-4


@pytest.mark.parametrize("system", SYSTEMS, ids=lambda system: system.code)
def test_every_system_answers_to_its_code_and_name(system):
    assert find_system(system.code) is find_system(system.name) is system
    if system.code.startswith("EPSG"):
        assert CRS(system.code).ellipsoid.semi_major_metre == system.ellipsoid.semi_major


@pytest.mark.parametrize(
    ("label", "code"), [("중부원점", 5186), ("동부", 5187), ("125", 5185), ("131°", 5188), ("종부", None)]
)
def test_belt_labels(label, code):
    system = system_for_label(label, "world")
    assert (system and system.code) == (code and f"EPSG:{code}")
