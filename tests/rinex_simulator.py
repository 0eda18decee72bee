"""Small simulated RINEX: 24 satellites on circular orbits, with no atmosphere and perfect clocks."""

import math
from datetime import datetime, timedelta

import numpy as np

from tests.simulator import axes_at

NOON = datetime(2025, 3, 10, 12)  # GPS time, which is 18 s ahead of UTC
_LIGHT, _SPIN, _GRAVITY, _RADIUS = 299_792_458.0, 7.2921151467e-5, 3.986005e14, 26_560_000.0
_WAVELENGTHS = (_LIGHT / 1575.42e6, _LIGHT / 1227.6e6)
_INCLINATION = math.radians(55)
_WEEK, _TOE = divmod((NOON - datetime(1980, 1, 6)).total_seconds(), 604_800)
_SLOTS = {
    number + 1: (number // 4 * math.pi / 3, number % 4 * math.pi / 2 + number // 4 * 0.52) for number in range(24)
}


def line(content, label):
    return f"{content:<60}{label}\n"


def satellite_at(number, seconds):
    """ECEF, at so many seconds after NOON."""
    node, anomaly = _SLOTS[number]
    anomaly, node = anomaly + math.sqrt(_GRAVITY / _RADIUS**3) * seconds, node - _SPIN * (_TOE + seconds)
    across = math.sin(anomaly) * math.cos(_INCLINATION)
    x = math.cos(anomaly) * math.cos(node) - across * math.sin(node)
    y = math.cos(anomaly) * math.sin(node) + across * math.cos(node)
    return _RADIUS * np.array([x, y, math.sin(anomaly) * math.sin(_INCLINATION)])


def elevations(position, seconds):
    up, sights = axes_at(position)[2], {number: satellite_at(number, seconds) - position for number in _SLOTS}
    return {number: math.degrees(math.asin(sight @ up / np.linalg.norm(sight))) for number, sight in sights.items()}


def _range(number, position, seconds):
    distance = 2e7
    for _ in range(3):
        sent = satellite_at(number, seconds - distance / _LIGHT)
        distance = math.dist(sent, position) + _SPIN * (sent[0] * position[1] - sent[1] * position[0]) / _LIGHT
    return distance


def navigation(version=3):
    kind = "N: GNSS NAV DATA    G: GPS" if version > 2 else "N: GPS NAV DATA"
    text = line(f"{version + 0.0:9.2f}           {kind}", "RINEX VERSION / TYPE") + line("", "END OF HEADER")
    for number, (node, anomaly) in _SLOTS.items():
        start = f"G{number:02} {NOON:%Y %m %d %H %M %S}" if version > 2 else f"{number:2} {NOON:%y %m %d %H %M}  0.0"
        rows = [(1, 0, 0, anomaly), (0, 0, 0, math.sqrt(_RADIUS)), (_TOE, 0, node, 0), (_INCLINATION, 0, 0, 0)]
        rows += [(0, 1, _WEEK, 0), (2, 0, 0, 1), (_TOE - 7200, 4)]
        text += (f"> EPH G{number:02} LNAV\n" if version > 3 else "") + start + f"{0:19.12E}" * 3 + "\n"
        text += "".join(
            " " * (4 if version > 2 else 3) + "".join(f"{value:19.12E}" for value in row) + "\n" for row in rows
        )
    return text


def observations(marker, mark, seconds=range(-3600, 3600, 30), height=1.5, version=3, events=None, most=24):
    """`seconds` count from NOON. `events` maps a second to text put before its epoch; `most` limits the satellites."""
    random = np.random.default_rng([*marker.encode(), 1])
    antenna = mark + axes_at(mark)[2] * height
    ambiguities = random.integers(-1000, 1000, (25, 2))
    text = line(f"{version + 0.0:9.2f}           OBSERVATION DATA    G (GPS)", "RINEX VERSION / TYPE") + line(
        marker, "MARKER NAME"
    )
    text += line(f"{'1':20}SIMULATED       NONE", "ANT # / TYPE") + line(
        "".join(f"{x + 2:14.4f}" for x in mark), "APPROX POSITION XYZ"
    )
    text += line(f"{height:14.4f}{0:14.4f}{0:14.4f}", "ANTENNA: DELTA H/E/N")
    text += (
        line("G    4 C1C L1C C2W L2W", "SYS / # / OBS TYPES")
        if version > 2
        else line("     4    C1    L1    P2    L2", "# / TYPES OF OBSERV")
    )
    parts = [text + line("", "END OF HEADER")]
    for second in seconds:
        time, heights = NOON + timedelta(seconds=second), elevations(antenna, second)
        seen = sorted(sorted((number for number in heights if heights[number] > 5), key=heights.get)[-most:])
        parts.append((events or {}).get(second, ""))
        clock = f"{time:%m %d %H %M}{time.second + time.microsecond / 1e6:11.7f}  0{len(seen):3}"
        parts.append(
            f"> {time:%Y} {clock}\n"
            if version > 2
            else f" {time:%y} {clock}" + "".join(f"G{n:02}" for n in seen) + "\n"
        )
        for number in seen:
            distance, values = _range(number, antenna, second), []
            for wavelength, ambiguity in zip(_WAVELENGTHS, ambiguities[number], strict=True):
                values += [
                    distance + random.normal(0, 0.2),
                    (distance + random.normal(0, 0.001)) / wavelength + ambiguity,
                ]
            parts.append(
                (f"G{number:02}" if version > 2 else "")
                + "".join(f"{value:14.3f}  " for value in values).rstrip()
                + "\n"
            )
    return "".join(parts)
