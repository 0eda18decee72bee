"""The faulty sample, saved again as offices save things, must give the clean result."""

import io
import re
import unicodedata
import zipfile
from datetime import datetime
from itertools import pairwise

import openpyxl
import pytest
import xlwt

import validator
from tests.simulator import KOREAN_FILES, hadong_faulty, write_csv

SURVEY = hadong_faulty()
TABLES = {KOREAN_FILES[name]: SURVEY.grid(name, korean=True) for name in SURVEY.tables}
FULL_WIDTH = {code: code + 0xFEE0 for code in range(0x21, 0x7F)}


def outcome(path):
    result = validator.check(path)
    rules = [
        (rule.id, rule.status, rule.rows.subjects, [value and round(value, 7) for value in rule.rows.values])
        for rule in result.rules
    ]
    return rules, [(d.cause, d.subject) for d in result.diagnoses], [o.runs for o in result.occupations]


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    return outcome(SURVEY.write(tmp_path_factory.mktemp("clean"), korean=True))


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "project.toml").write_text(SURVEY.toml(), encoding="utf-8-sig")
    return tmp_path


def is_number(text):
    return text.lstrip("-").replace(".", "", 1).replace("e-", "").isdigit()


def cells(change):
    return lambda rows: [[change(cell) for cell in row] for row in rows]


def times(spelling):
    return cells(lambda cell: spelling.format(datetime.fromisoformat(cell)) if cell.startswith("2025-") else cell)


def printed_pages(rows):
    pages = [
        [
            ["철도기준점측량 성과"],
            [],
            ["작성일: 2025-03-20"],
            rows[0],
            *rows[first : first + 15],
            [f"- {first // 15 + 1} -"],
        ]
        for first in range(1, len(rows), 15)
    ]
    return [row for page in pages for row in page] + [
        ["합 계", str(len(rows) - 1)],
        ["※ 좌표는 세계측지계 기준임"],
        ["작성자", "모의"],
    ]


def merged_header(rows):
    groups = {
        "X좌표": ("TM좌표", "x"),
        "Y좌표": ("", "y"),
        "위도": ("경위도", "위도"),
        "경도": ("", "경도"),
        "왕측(m)": ("고저차(m)", "왕"),
        "복측(m)": ("", "복"),
    }
    upper, lower = zip(*(groups.get(title, (title, "")) for title in rows[0]), strict=True)
    return [upper, lower, *rows[1:]]


def merged_sessions(rows):
    if rows[0][0] != "세션":
        return rows
    return [
        rows[0],
        *([row[0] if row[0] != above[0] else "", *row[1:]] for above, row in pairwise(rows)),
    ]


def date_apart(rows):
    if "관측시작" not in rows[0]:
        return rows
    return [
        [*rows[0], "관측일"],
        *([*row[:2], row[2][11:], row[3][11:], *row[4:], row[2][:10].replace("-", "")] for row in rows[1:]),
    ]


def millimetres(rows):
    if "안테나고(m)" not in rows[0]:
        return rows
    return [
        [title.replace("(m)", " [mm]") for title in rows[0]],
        *([*row[:7], f"{float(row[7]) * 1000:.0f}", row[8]] for row in rows[1:]),
    ]


def angles_in_three_columns(rows):
    if "위도" not in rows[0]:
        return rows
    at = rows[0].index("위도")
    upper = [*rows[0][:at], "위도", "", "", "경도", "", "", *rows[0][at + 2 :]]
    split = [
        [*row[:at], *(part for angle in row[at : at + 2] for part in (angle or "--").split("-")), *row[at + 2 :]]
        for row in rows[1:]
    ]
    return [upper, [""] * at + ["도", "분", "초"] * 2, *split]


def packed_angles(rows):
    if rows[0][:2] != ["점명", "X좌표"]:
        return rows
    return cells(
        lambda cell: cell.replace(".", "").replace("-", ".", 1).replace("-", "") if cell.count("-") == 2 else cell
    )(rows)


CHANGES = {
    "upper case": lambda rows: [[title.upper() if title.isascii() else title for title in rows[0]], *rows[1:]],
    "padded": cells(lambda cell: f"  {cell} "),
    "full width": cells(lambda cell: cell.translate(FULL_WIDTH)),
    "decomposed": cells(lambda cell: unicodedata.normalize("NFD", cell)),
    "thousands": cells(lambda cell: f"{float(cell):,}" if is_number(cell) and "e" not in cell else cell),
    "dashes for blanks": cells(lambda cell: cell or "-"),
    "empty rows": lambda rows: [line for row in rows for line in ([], row, [""] * len(row))],
    "columns reversed": lambda rows: [row[::-1] for row in rows],
    "serial numbers": lambda rows: [
        ["순번" if number == 0 else str(number), *row, "비고" if number == 0 else ""] for number, row in enumerate(rows)
    ],
    "dotted dates": times("{0:%Y.%m.%d %H:%M:%S}"),
    "korean dates": times("{0.year}년 {0.month}월 {0.day}일 {0.hour}시 {0.minute}분"),
    "am and pm": times("{0:%Y/%m/%d %I:%M %p}"),
    **{
        change.__name__: change
        for change in (
            printed_pages,
            merged_header,
            merged_sessions,
            date_apart,
            millimetres,
            angles_in_three_columns,
            packed_angles,
        )
    },
}


@pytest.mark.parametrize("change", CHANGES)
def test_layouts(clean, folder, change):
    for name, rows in TABLES.items():
        write_csv(folder / f"{name}.csv", CHANGES[change](rows))
    assert outcome(folder) == clean


@pytest.mark.parametrize(
    ("encoding", "separator", "suffix"),
    [("cp949", ",", "csv"), ("utf-16", "\t", "txt"), ("utf-16-le", "\t", "tsv"), ("utf-8-sig", ";", "CSV")],
)
def test_encodings_and_separators(clean, folder, encoding, separator, suffix):
    for name, rows in TABLES.items():
        write_csv(folder / f"{name}.{suffix}", rows, encoding, separator)
    assert outcome(folder) == clean


@pytest.mark.parametrize("grouping", ["", " ", "."])
def test_decimal_commas(clean, folder, grouping):
    def continental(cell):
        return re.sub(r"^(-?\d+)(\d{3}),", rf"\1{grouping}\2,", cell.replace(".", ","))

    for name, rows in TABLES.items():
        write_csv(folder / f"{name}.csv", cells(continental)(rows), separator=";")
    assert outcome(folder) == clean


def test_roles_from_headers_and_titles_alone(clean, folder):
    for number, (name, rows) in enumerate(TABLES.items()):
        write_csv(folder / f"{name if name == '구성과' else number}.csv", rows)
    assert outcome(folder) == clean


def typed(cell):
    return (
        float(cell) if is_number(cell) else datetime.fromisoformat(cell) if cell.startswith("2025-") else cell or None
    )


def test_one_xlsx_with_merged_cells(clean, folder):
    book = openpyxl.Workbook()
    book.active.append(["표지"])
    for name, rows in TABLES.items():
        sheet = book.create_sheet(name)
        for row in ([name], *merged_header(merged_sessions(rows))):
            sheet.append([typed(cell) for cell in row])
        sheet.merge_cells("A1:B1")
        if name == "관측기록부":
            sheet.merge_cells("A2:A3")
            sheet.merge_cells("A4:A9")
    book.save(folder / "성과품.xlsx")
    assert outcome(folder / "성과품.xlsx") == clean


def test_old_xls(clean, folder):
    book, as_time = xlwt.Workbook(), xlwt.easyxf(num_format_str="yyyy-mm-dd hh:mm")
    for name, rows in TABLES.items():
        sheet = book.add_sheet(name)
        for number, row in enumerate(rows):
            for column, cell in enumerate(map(typed, row)):
                sheet.write(number + 6, column + 1, cell, *([as_time] if isinstance(cell, datetime) else []))
    book.save(str(folder / "성과품.xls"))
    assert outcome(folder) == clean


class WindowsMember(zipfile.ZipInfo):
    def _encodeFilenameFlags(self):
        return self.filename.encode("cp949"), self.flag_bits


@pytest.mark.parametrize(
    "member", [WindowsMember, lambda name: unicodedata.normalize("NFD", name)], ids=["windows", "macos"]
)
def test_zips(clean, tmp_path, member):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for path in SURVEY.write(tmp_path / "loose", korean=True).iterdir():
            archive.writestr(member(f"성과품/{path.name}"), path.read_bytes())
        archive.writestr("__MACOSX/._points.csv", b"\0\5\x16\7")
    (tmp_path / "inbox").mkdir()
    (tmp_path / "inbox" / "제출.zip").write_bytes(packed.getvalue())
    assert outcome(tmp_path / "inbox" / "제출.zip") == outcome(tmp_path / "inbox") == clean


def test_project_toml_maps_files_and_columns(clean, folder):
    for name, rows in TABLES.items():
        is_points = name == "성과표"
        write_csv(
            folder / ("최종.csv" if is_points else f"{name}.csv"),
            [["번호", "가로", *rows[0][2:]], *rows[1:]] if is_points else rows,
        )
    write_csv(folder / "기선 백업.csv", [["깨진 파일"]])
    mapping = (
        '[files]\npoints = "최종.csv"\nignore = ["기선 백업.csv"]\n[columns.points]\nname = "번호"\nnorth = "가로"\n'
    )
    (folder / "project.toml").write_text(SURVEY.toml() + mapping, encoding="cp949")
    assert outcome(folder) == clean
