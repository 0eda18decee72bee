"""The header of a RINEX observation file, and what kind of GNSS file some text is."""

import math
import re
from typing import Literal

from validator.gnss.recording import RinexHeader

FileKind = Literal["observation", "navigation", "antex", "other-rinex"]

_END = re.compile(rb"END OF HEAD[^\n]*\n?")
_VERSION = re.compile(rb"^ *(\d(?:\.\d+)?) +([A-Za-z])([^\n]*?)(?<!C)RINEX VERS", re.MULTILINE)
_LABELS = (
    "MARKER NAME",
    "REC # / TYPE / VERS",
    "ANT # / TYPE",
    "ANTENNA: DELTA H/E/N",
    "APPROX POSITION XYZ",
    "TIME OF FIRST OBS",
    "# / TYPES OF OBSERV",
    "SYS / # / OBS TYPES",
)
_SHORTEST_LABEL = 8
_OWN_TIME = {"R": "GLO", "C": "BDT"}


class NotRinexError(ValueError):
    """The text is not a RINEX observation file."""


def file_kind(head: bytes) -> FileKind | None:
    head = head.removeprefix(b"\xef\xbb\xbf")
    if b"ANTEX VERSION" in head[:200]:
        return "antex"
    if not (match := _VERSION.search(head[:1000])):
        return None
    return "observation" if match[2] in b"Oo" else "navigation" if match[2] in b"Nn" else "other-rinex"


def read_header(data: bytes) -> RinexHeader:
    first, end = _VERSION.search(data[:1000]), _END.search(data, 0, 2_000_000)
    if not first or not end or first[2] not in b"Oo":
        raise NotRinexError
    records = header_records(data[: end.start()])

    def text(label: str, start: int = 0, stop: int = 60) -> str:
        return _decode(records.get(label, [b""])[0][start:stop])

    types: dict[str, list[str]] = {}
    for line in records.get("# / TYPES OF OBSERV", []):  # what is listed counts, not the number declared
        types.setdefault("", []).extend(_decode(line[6:]).split())
    system = ""
    for line in records.get("SYS / # / OBS TYPES", []):
        system = _decode(line[:1]) or system
        types.setdefault(system, []).extend(_decode(line[6:]).split())
    x, y, z = numbers(text("APPROX POSITION XYZ"), 3)
    on_earth = 6.3e6 < math.hypot(x, y, z) < 6.4e6
    file_system = _decode(first[3][19:20])
    return RinexHeader(
        version=f"{float(first[1]):.2f}",
        marker=text("MARKER NAME"),
        receiver=text("REC # / TYPE / VERS", 20, 40),
        antenna=text("ANT # / TYPE", 20, 40),
        antenna_height=numbers(text("ANTENNA: DELTA H/E/N"), 1)[0],
        position=(x, y, z) if on_earth else (math.nan, math.nan, math.nan),
        time_system=next(iter(re.findall("[A-Z]{3}", text("TIME OF FIRST OBS"))), _OWN_TIME.get(file_system, "GPS")),
        types=types,
        length=end.end(),
    )


def header_records(text: bytes) -> dict[str, list[bytes]]:
    """The lines' contents by label. A label may be cut off, or pushed aside by Hangul before it."""
    records: dict[str, list[bytes]] = {}
    for line in text.splitlines():
        line = line.rstrip()
        if line.endswith(b"COMMENT"):
            continue
        for label in _LABELS:
            start = line.rfind(label[:_SHORTEST_LABEL].encode(), 20)
            if start >= 0 and label.encode().startswith(line[start:][: len(label)]):
                records.setdefault(label, []).append(line[:start])
                break
    return records


def numbers(text: str, count: int) -> list[float]:
    found = [float(number) for number in re.findall(r"-?\d{0,9}\.\d+|-?\d{1,9}", text, re.ASCII)]
    return (found + [math.nan] * count)[:count]


def _decode(raw: bytes) -> str:
    try:
        text = raw.decode()
    except UnicodeDecodeError:
        text = raw.decode("cp949", errors="replace")
    return "".join(letter for letter in text if letter.isprintable()).strip()
