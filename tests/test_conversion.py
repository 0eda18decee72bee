import csv

import numpy as np
import openpyxl
import pytest

import validator
from tests.helpers import run, write_files
from tests.simulator import proj

OLD = (173893.04, 268467.40)
TABLE = "철도기준점 구성과\n점명,비고,X좌표,Y좌표,표고,투영원점\n"
TABLE += f"0759,똠 =표석,{OLD[0]},{OLD[1]},24.10,중부\n=1+1,,,,-3.5,중부\n"


def rows(path):
    assert path.read_bytes().startswith(b"\xef\xbb\xbf")
    return list(csv.reader(path.read_text(encoding="utf-8-sig").splitlines()))


def test_other_columns_are_kept_and_the_steps_are_told(tmp_path):
    path = write_files(tmp_path, old_csv=TABLE.encode("cp949")) / "old.csv"
    done = run("convert", path, "--from", "동경측지계 중부원점", "--to", "동부원점", "--lang", "en")
    north, east = proj(5174, 5187).transform(*OLD)
    assert rows(tmp_path / "old_EPSG5187.csv") == [
        ["점명", "비고", "X좌표", "Y좌표", "표고", "투영원점"],
        ["0759", "똠 =표석", f"{north:.4f}", f"{east:.4f}", "24.10", "동부원점"],
        ["'=1+1", "", "", "", "-3.5", "동부원점"],
    ]
    assert all(text in done.stdout for text in ("-145.907", "127.002890278", "a metre or two"))
    assert "outside the belt of EPSG:5187" in done.stderr


def test_grid_to_ecef_to_angles_and_back_through_workbooks(tmp_path):
    path = write_files(tmp_path, a_csv=f"name,north,east,h\n0759,{OLD[0]},{OLD[1]},51.5\n") / "a.csv"
    for step, (source, target) in enumerate((("5186", "지심좌표"), ("지심좌표", "4162"), ("4162", "5186"))):
        path = validator.convert(path, source, target, out=tmp_path / f"{step}.xlsx").path
    header, row = openpyxl.load_workbook(path).active.values
    assert (header, row[0], row[1:]) == (("name", "north", "east", "h"), "0759", pytest.approx((*OLD, 51.5), abs=2e-4))


def test_columns_that_were_not_converted_cannot_pass_for_results(tmp_path):
    path = write_files(tmp_path, a_csv=f"name,north,east,lat,lon\nA,{OLD[0]},{OLD[1]},35.1,127.7\n") / "a.csv"
    assert rows(validator.convert(path, "5174", "4737").path)[0] == ["name", "lat", "lon", "source_lat", "source_lon"]


def test_the_input_is_never_overwritten(tmp_path):
    path = write_files(tmp_path, a_csv=TABLE) / "a.csv"
    done = run("convert", path, "--from", "5174", "--to", "5186", "--out", tmp_path / ".." / tmp_path.name / "a.csv")
    assert (done.returncode, path.read_bytes()) == (2, TABLE.encode())


def test_a_point_outside_korea_is_warned_of(tmp_path):
    path = write_files(tmp_path, a_csv="name,north,east\nA,1950000,960000\n") / "a.csv"
    assert "outside Korea" in validator.convert(path, "5186", "4737", lang="en").warnings[0]


def test_common_points_in_korean_headers(tmp_path):
    old = np.array(OLD) + np.random.default_rng(0).uniform(-2000, 2000, (12, 2))
    new = np.column_stack(proj(5174, 5186).transform(*old.T)) + np.array([0.9, -1.1])
    new[5] += 4
    common = "점명,구X,구Y,신X,신Y\n" + "".join(
        f"C{n},{','.join(map(str, row))}\n" for n, row in enumerate(np.hstack([old, new]))
    )
    write_files(
        tmp_path, common_csv=common, a_csv=f"name,north,east\nIN,{OLD[0]},{OLD[1]}\nOUT,{OLD[0] + 9000},{OLD[1]}\n"
    )
    done = validator.convert(tmp_path / "a.csv", "5174", "5186", common=tmp_path / "common.csv", lang="en")
    assert np.array(rows(done.path)[1][1:], dtype=float) == pytest.approx(
        np.add(proj(5174, 5186).transform(*OLD), [0.9, -1.1]), abs=1e-4
    )
    assert done.steps[-1].endswith("(1): C5 (5.657 m)")
    assert done.warnings[0].endswith("extrapolates: OUT")


def test_arrays_of_the_wrong_shape_are_refused():
    with pytest.raises(validator.InputError):
        validator.convert([[1.0, 2.0]], "ECEF", "5186")
