from datetime import datetime

import pytest

from validator.readers.cells import parse_angle, parse_chainage, parse_number
from validator.readers.times import AmbiguousDateError, parse_moment
from validator.readers.vocabulary import role_named_in, tidy


@pytest.mark.parametrize(
    "text",
    [
        "37 37 14.03781",
        "37-37-14.03781",
        "37:37:14.03781",
        "37°37′14.03781″",
        "37° 37' 14.03781\" N",
        "북위 37도 37분 14.03781초",
        "37.620566058",
        "３７ ３７ １４．０３７８１",
    ],
)
def test_angles(text):
    assert parse_angle(tidy(text)).value == pytest.approx(37.620566058, abs=1e-9)


@pytest.mark.parametrize(
    ("parse", "text"),
    [
        *((parse_number, t) for t in ("27431O.552", "1,23", "nan", "inf", "1_000", "1e999", "1.2.3", "")),
        *((parse_angle, t) for t in ("37 61 00", "37.5 10 10", "x")),
        (parse_chainage, "5+10"),
        (parse_chainage, "No.5"),
        (parse_moment, "2025-02-30 08:00"),
        (parse_moment, "8:75"),
    ],
)
def test_what_is_no_value_is_refused(parse, text):
    with pytest.raises(ValueError):
        parse(text)


@pytest.mark.parametrize(
    "text",
    [
        "2025-03-10 14:05",
        "2025.03.10 14:05:00",
        "2025. 3. 10. 오후 2:05",
        "2025년 3월 10일(월) 14시 5분",
        "20250310 1405",
        "2025/3/10 2:05 PM",
        "2025-03-10T14:05:00",
        "10-Mar-2025 14:05",
        "10.03.2025 14:05",
        "Mar 10, 2025 14:05",
        "45726.586805556",
    ],
)
def test_times(text):
    day, clock, _ = parse_moment(text)
    assert day + clock == (datetime(2025, 3, 10, 14, 5) - datetime(1970, 1, 1)).total_seconds()


def test_day_and_month_are_never_guessed():
    with pytest.raises(AmbiguousDateError):
        parse_moment("03/10/2025 14:05")
    assert parse_moment("03/10/2025", "month-first") == parse_moment("2025-03-10")


@pytest.mark.parametrize(
    ("name", "role"),
    [
        ("기지점 성과표", "control"),
        ("철도기준점 성 과 표", "points"),
        ("구성과표", "legacy"),
        ("ControlPoints", "control"),
        ("BASELINES_day2", "baselines"),
        ("field_controller_report", None),
    ],
)
def test_roles_by_name(name, role):
    assert getattr(role_named_in(name), "id", None) == role
