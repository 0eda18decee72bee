"""Oversized and escaping input is refused, within a memory cap."""

import gzip
import subprocess
import sys
import zipfile

import openpyxl
import pytest

from tests.helpers import environment, faults, write_files
from validator.readers import limits

POINTS = "name,north,east\nA,1000,2000\n"
CAPPED = """
import resource, sys
from validator.readers import limits
limits.RINEX_BYTES = 50 << 20
resource.setrlimit(resource.RLIMIT_AS, (1200 << 20, 1200 << 20))
from validator.cli import main
main()
"""


def zipped(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, blocks in members.items():
            with archive.open(name, "w") as member:
                for block in blocks:
                    member.write(block)
    return path


def huge_table(folder):
    return zipped(folder / "a.zip", {"points.csv": [b"0" * (1 << 20)] * 200})


def huge_workbook(folder):
    return zipped(folder / "a.xlsx", {"xl/sharedStrings.xml": [b" " * (1 << 20)] * 400})


def far_cell(folder):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD400000"] = "name", 1
    book.save(folder / "a.xlsx")
    return folder


def many_entries(folder):
    return zipped(folder / "a.zip", {f"{number}.jpg": [] for number in range(limits.ENTRIES + 1)})


def nested(folder):
    path = zipped(folder / "a.zip", {"points.csv": [POINTS.encode()]})
    for _ in range(limits.ARCHIVE_DEPTH):
        zipped(path, {"a.zip": [path.read_bytes()]})
    return path


def many_rows(folder):
    return write_files(folder, points_csv=POINTS + "A,1,2\n" * limits.ROWS)


def deep_xml(folder):
    return write_files(folder, a_xml="<LandXML><Alignment >" + "<a>" * 1_000_000)


def huge_rinex(folder):
    header = f"{'     3.04           OBSERVATION DATA':60}RINEX VERSION / TYPE\n".encode()
    return write_files(folder, a_gz=gzip.compress(header + b" " * 9000) + gzip.compress(b" " * (20 << 20)) * 100)


@pytest.mark.skipif(sys.platform != "linux", reason="the memory cap is Linux's")
@pytest.mark.parametrize(
    "make", [huge_table, huge_workbook, far_cell, many_entries, nested, many_rows, deep_xml, huge_rinex]
)
def test_past_a_limit(tmp_path, make):
    command = [sys.executable, "-c", CAPPED, "check", make(tmp_path), "--lang", "en", "--out", tmp_path / "out"]
    done = subprocess.run(command, env=environment(), capture_output=True, encoding="utf-8")
    assert (done.returncode, "the limit of" in done.stderr) == (2, True), done.stderr


@pytest.mark.parametrize("name", ["../points.csv", "/points.csv", "C:\\points.csv", "a\\..\\..\\points.csv"])
def test_no_path_leads_outside(tmp_path, name):
    write_files(tmp_path, points_csv=POINTS)
    assert "leads outside" in faults(zipped(tmp_path / "a.zip", {name: [POINTS.encode()]}))
    assert "leads outside" in faults(write_files(tmp_path / "job", project_toml=f"[files]\npoints = '{name}'"))


@pytest.mark.skipif(sys.platform == "win32", reason="links need a privilege there")
def test_no_link_leads_outside(tmp_path):
    write_files(tmp_path, points_csv=POINTS)
    (write_files(tmp_path / "job") / "points.csv").symlink_to(tmp_path / "points.csv")
    assert "leads outside" in faults(tmp_path / "job")
