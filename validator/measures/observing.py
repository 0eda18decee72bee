"""How the sessions were observed. Where there is RINEX it is the evidence; the field book only declares."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import reduce
from itertools import combinations, pairwise

import numpy as np

from validator.arrays import Floats, known, lengths
from validator.geodesy.systems import ECEF, WORLD
from validator.geodesy.transform import transform
from validator.gnss.tracking import Sky, Span
from validator.measures.facts import COUNT, DEGREES, FLAG, METRES, SECONDS, Facts, Row, from_rows, measure
from validator.measures.job import Job, no_evidence, nothing_to_compare, once
from validator.measures.positions import control_positions, point_positions
from validator.measures.sessions import (
    UNKNOWN_SESSION,
    Occupation,
    Session,
    baseline_sessions,
    merge_spans,
    planned_session_of,
    possible_sessions,
    station_tracks,
)
from validator.measures.sessions import sessions as all_sessions
from validator.survey import CORS
from validator.wording import Message, listing

_UNBOOKED = Message("note.unbooked")


def _observed_sessions(job: Job) -> dict[str, Session]:
    if not (found := all_sessions(job)):
        raise no_evidence("no-observations")
    return found


def _occupations(job: Job) -> list[Occupation]:
    """A CORS is judged only where the field book has a row for it."""
    cors = set(job.survey.control.named(CORS))
    every = (occupation for session in _observed_sessions(job).values() for occupation in session.occupations.values())
    return [occupation for occupation in every if occupation.entries or occupation.name not in cors]


def _lowest(values: Iterable[float]) -> float:
    return min((value for value in values if not math.isnan(value)), default=math.nan)


def _row(occupation: Occupation, values: Sequence[float], measured: bool, note: Message | None = None) -> Row:
    if math.isnan(values[0]) and not note:
        note = Message("note.not-recorded") if occupation.entries else _UNBOOKED
    return Row((occupation.session, occupation.name), values, occupation.sources, note, measured)


@measure(static=FLAG)
def methods(job: Job) -> Facts:
    rows = []
    for occupation in _occupations(job):
        declared, track = _lowest(entry.static for entry in occupation.entries), occupation.track
        written = listing(dict.fromkeys(entry.method for entry in occupation.entries if entry.method))
        if track and (track.was_moved or declared != 0):
            rows.append(
                _row(occupation, [not track.was_moved], True, Message("note.moved") if track.was_moved else None)
            )
        else:
            note = Message("note.written" if declared == 0 else "note.word-unknown", text=written)
            rows.append(_row(occupation, [declared], False, note if written and declared != 1 else None))
    return from_rows(rows, "static")


@measure(mask=DEGREES)
def masks(job: Job) -> Facts:
    if job.survey.baselines.processed:
        rows = [_row(occupation, [job.settings.mask_deg], True) for occupation in _occupations(job)]
        return from_rows(rows, "mask", remark=Message("remark.own-mask"))
    return from_rows([_row(o, [_lowest(entry.mask for entry in o.entries)], False) for o in _occupations(job)], "mask")


@measure(interval=SECONDS)
def intervals(job: Job) -> Facts:
    rows = [
        _row(o, [o.track.interval if o.track else -_lowest(-entry.interval for entry in o.entries)], bool(o.track))
        for o in _occupations(job)
    ]
    return from_rows(rows, "interval")


@measure(satellites=COUNT, systems=COUNT, longest_baseline=METRES)
def satellites(job: Job) -> Facts:
    occupations, rows = _occupations(job), []
    longest, seen = _longest_baselines(job), skies(job)
    for occupation in occupations:
        sky, baseline = seen.get(occupation), longest.get(occupation.session, math.nan)
        if sky:
            note = Message("note.above-mask" if sky.above_mask else "note.tracked", mask=job.settings.mask_deg)
            rows.append(_row(occupation, [sky.satellites, sky.systems, baseline], True, note))
        else:
            rows.append(
                _row(occupation, [_lowest(entry.satellites for entry in occupation.entries), 1, baseline], False)
            )
    remark = None if all(sky.above_mask for sky in seen.values()) else Message("remark.tracked-only")
    return from_rows(rows, "satellites", "systems", "longest_baseline", remark=remark)


@once()
def skies(job: Job) -> dict[Occupation, Sky]:
    """Over the time that the session's receivers logged together: a receiver's first minutes alone do not count."""
    found, settings = {}, job.settings
    places = receiver_positions(job)
    for session in all_sessions(job).values():
        if any(occupation.track for occupation in session.occupations.values()):
            together = _together(job, session)
            for occupation in session.occupations.values():
                if track := occupation.track:
                    part = track.within(together) if together else track
                    place = places.get(occupation.name, next(iter(places.values()), np.full(3, np.nan)))
                    track = part if len(part.times) else track
                    found[occupation] = track.sky(
                        job.survey.raw.orbits, place, settings.mask_deg, settings.gap_tolerance_s
                    )
    return found


@once()
def receiver_positions(job: Job) -> dict[str, Floats]:
    """Roughly where each station with RINEX stood: by its header, else by the tables."""
    survey, places = job.survey, dict[str, Floats]()
    for marks, world in ((survey.points, point_positions(job)), (survey.control, control_positions(job))):
        ecef = transform(world, WORLD, ECEF)
        places |= {name: ecef[marks.row_of[name]] for name in station_tracks(job) if name in marks.row_of}
    for recording in survey.raw.recordings:
        if math.isfinite(recording.scan.header.position[0]):
            places[recording.station] = np.array(recording.scan.header.position)
    return {name: place for name, place in places.items() if known(place[None])[0]}


def runs_of(occupation: Occupation, tolerance: float) -> list[Span]:
    if occupation.track:
        return occupation.track.runs(tolerance)
    return merge_spans([(e.start, e.end) for e in occupation.entries if math.isfinite(e.start)], tolerance)


def _together(job: Job, session: Session) -> Span | None:
    """The longest time that all receivers with known times logged at once."""

    def both(first: list[Span], second: list[Span]) -> list[Span]:
        shared = ((max(a[0], b[0]), min(a[1], b[1])) for a in first for b in second)
        return [(start, end) for start, end in shared if end > start]

    tolerance, members = job.settings.gap_tolerance_s, session.occupations.values()
    # A receiver that stayed on is not held to a window that is only good to the minute, if others show the session's.
    has_own_ends = any(occupation.track and not occupation.is_cut for occupation in members)
    runs = []
    for occupation in members:
        if occupation.track and occupation.is_cut:
            whole = station_tracks(job)[occupation.name].runs(tolerance)
            runs.append(whole if has_own_ends else both(whole, [occupation.track.window]))
        elif own := runs_of(occupation, tolerance):
            runs.append(own)
    return max(reduce(both, runs) if runs else [], key=lambda span: span[1] - span[0], default=None)


@measure(duration=SECONDS, longest_baseline=METRES)
def session_times(job: Job) -> Facts:
    found, rows = _observed_sessions(job), []
    longest, tolerance = _longest_baselines(job), job.settings.gap_tolerance_s
    for session in found.values():
        members = list(session.occupations.values())
        timed = {o.name: max(b - a for a, b in runs) for o in members if (runs := runs_of(o, tolerance))}
        measured, baseline = all(o.track for o in members), longest.get(session.name, math.nan)
        sources = [source for occupation in members for source in occupation.sources]
        if timed:
            start, end = _together(job, session) or (0, 0)
            note = Message("note.shortest-receiver", name=min(timed, key=timed.__getitem__))
            rows.append(Row((session.name,), [round(end - start, 3), baseline], sources, note, measured))
        for occupation in (occupation for occupation in members if occupation.name not in timed):
            rows.append(_row(occupation, [math.nan, baseline], False))
    remark = Message("remark.gap-tolerance", seconds=tolerance) if job.survey.raw.recordings else None
    return from_rows(rows, "duration", "longest_baseline", remark=remark)


@once()
def _longest_baselines(job: Job) -> dict[str, float]:
    """A baseline whose session is not known counts in every session that it may belong to."""
    longest: dict[str, float] = {}
    planned_of = planned_session_of(job)
    rows = zip(
        lengths(job.survey.baselines.vectors).tolist(), baseline_sessions(job), possible_sessions(job), strict=True
    )
    for length, named, possible in rows:
        for session in planned_of.get(named) or possible:
            longest[session] = max(length, longest.get(session, 0))
    return longest


@measure(shared=COUNT)
def session_links(job: Job) -> Facts:
    """The edges of the maximum spanning tree of shared points: the strongest way to chain all the sessions."""
    members, found = _session_members(job), all_sessions(job)
    if len(members) < 2:
        raise nothing_to_compare("one-session")
    from scipy.cluster.hierarchy import DisjointSet

    names, at_station = list(members), dict[str, list[int]]()
    for number, name in enumerate(names):
        for station in members[name]:
            at_station.setdefault(station, []).append(number)
    shared = Counter(pair for visits in at_station.values() for pair in combinations(visits, 2))
    candidates = sorted(shared, key=lambda pair: (-shared[pair], pair[1] - pair[0], pair))
    chained, rows = DisjointSet(range(len(names))), []
    for first, second in (*candidates, *pairwise(range(len(names)))):
        if chained.merge(first, second):
            pair = names[first], names[second]
            sources = [
                s for name in pair if name in found for s in next(iter(found[name].occupations.values())).sources[:1]
            ]
            common = sorted(members[pair[0]] & members[pair[1]])
            rows.append(
                Row(pair, [len(common)], sources, Message("note.shared", names=listing(common)) if common else None)
            )
    return from_rows(rows, "shared")


def _session_members(job: Job) -> dict[str, set[str]]:
    members = {name: set(session.occupations) for name, session in all_sessions(job).items() if name != UNKNOWN_SESSION}
    if not members:
        if not baseline_sessions(job) or not all(baseline_sessions(job)):
            raise no_evidence("no-observations")
        for ends, name in zip(job.survey.baselines.ends, baseline_sessions(job), strict=True):
            members.setdefault(name, set()).update(ends)
    cors = set(job.survey.control.named(CORS))
    return {name: stations - cors for name, stations in members.items() if stations - cors}


@measure(difference=SECONDS, is_time=FLAG)
def field_book_differences(job: Job) -> Facts:
    """Two rows an occupation: its times, and its antenna height in metres."""
    survey, tracks = job.survey, station_tracks(job)
    if not survey.field_book:
        raise nothing_to_compare("no-book-to-compare")
    cors = set(survey.control.named(CORS))
    if not tracks.keys() - cors:
        if survey.raw.has_empty_files:
            raise no_evidence("rinex-empty")
        raise nothing_to_compare("only-cors-rinex" if tracks else "no-rinex")
    rows = []
    for occupation in (o for o in _occupations(job) if o.entries and (o.name in tracks or o.name not in cors)):
        rows.append(_time_difference(occupation))
        declared = [entry.antenna_height for entry in occupation.entries if math.isfinite(entry.antenna_height)]
        if occupation.track and declared:
            pairs = [(book, r.scan.header.antenna_height) for book in declared for r in occupation.track.recordings]
            book, header = max(pairs, key=lambda pair: abs(pair[0] - pair[1]))
            note = Message("note.antenna-heights", book=book, header=header)
            rows.append(_row(occupation, [abs(book - header), False], True, note))
    units = [SECONDS if row.values[1] else METRES for row in rows]
    return replace(from_rows(rows, "difference", "is_time"), units=units, measured=None)


def _time_difference(occupation: Occupation) -> Row:
    declared, track = occupation.declared, occupation.track or occupation.stray
    if not declared or not track:
        return _row(occupation, [math.nan, True], True, Message("note.no-file") if declared else None)
    late, long = track.span[0] - declared[0], track.span[1] - declared[1]
    note = Message(
        "note.times" if occupation.track else "note.other-time", start=late / 60, end=long / 60, hours=late / 3600
    )
    row = _row(occupation, [max(abs(late), abs(long)), True], True, note)
    return row if occupation.track else row._replace(sources=[*row.sources, track.recordings[0].source])
