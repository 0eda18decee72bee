"""Faults in the network: a blunder, a reversed baseline, a wrong antenna height or set-up, a moved control point.

Each round adds the suspect that explains most of what still fails, and estimates all found so far together.
A fault is reported only if failures return when its mend alone is left out.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from validator.arrays import Floats, lengths
from validator.diagnose.suspects import Suspect, nested_solutions, shortlist
from validator.diagnose.trial import LOOP_MEASURES, NETWORK_MEASURES, Candidate, Cause, Failure, Revisit, Trial
from validator.geodesy.systems import ECEF, WORLD
from validator.geodesy.transform import transform
from validator.measures.adjusting import one_held
from validator.measures.job import optional
from validator.measures.positions import control_positions
from validator.network.bias import BiasTest
from validator.wording import Message, length_text, listing

_ROUNDS, _ROUNDS_IF_LARGE, _LARGE = 8, 3, 5000
# In twice the log likelihood ratio. The best of thirty innocent suspects reaches about 15.
_WORTH_TRYING, _CONVINCING, _INSEPARABLE = 5.0, 25.0, 4.0
# Times the limit. A gross failure needs a cause even where the data is too thin for statistics; a marginal one is
# mostly the tail of ordinary noise, and gets a culprit only on overwhelming evidence.
_GROSS, _CLEAR, _OVERWHELMING = 2.0, 1.5, 100.0
_MOST_FAIL, _TOO_MANY_TO_SEARCH, _A_FEW = 0.5, 200, 10
_MOSTLY_VERTICAL = 0.4
# Of equally good explanations, the one that assumes least comes first.
_SIMPLEST_FIRST = ("baseline-reversed", "antenna-height", "baseline-blunder", "control-moved", "set-up-error")


@dataclass(frozen=True, eq=False)
class _Fault:
    suspect: Suspect
    cause: str
    error: Floats
    directions: Floats  # in which later rounds may refine it
    gain: float = 0.0
    rivals: tuple["_Fault", ...] = ()


def network_faults(trial: Trial) -> tuple[list[Cause], Trial]:
    if not trial.fails(NETWORK_MEASURES | {"reproduced_coordinates"}) or not optional(one_held, trial.job):
        return [], trial
    if _most_loops_fail(trial, _TOO_MANY_TO_SEARCH):
        return [_widespread(trial)], trial
    faults: list[_Fault] = []
    mended = trial
    for _ in range(_ROUNDS if len(trial.job.survey.baselines) < _LARGE else _ROUNDS_IF_LARGE):
        if not mended.fails(NETWORK_MEASURES | {"reproduced_coordinates"}) or not (more := _add_fault(mended, faults)):
            break
        faults, mended = more, _mend(trial, more)
    if _most_loops_fail(mended, _A_FEW):
        return [_widespread(trial)], trial
    causes, confirmed = [], []
    for fault in faults:
        without = _mend(trial, [other for other in faults if other is not fault])
        explains = [failure for failure in without.cured_in(mended) if failure in trial.failures]
        worst = max((trial.failures[failure] for failure in explains), default=0)
        needed = 0 if worst >= _GROSS else _CONVINCING if worst >= _CLEAR else _OVERWHELMING
        if explains and fault.gain >= needed and len(mended.failures) <= len(without.failures):
            confirmed.append(fault)
            causes += _describe(fault, explains)
    return causes, mended if len(confirmed) == len(faults) else _mend(trial, confirmed)


def _most_loops_fail(trial: Trial, at_least: int) -> bool:
    counts = [(len(loops.failures()), len(loops.rows)) for loops in trial.of(LOOP_MEASURES)]
    return any(failed >= at_least and failed > _MOST_FAIL * total for failed, total in counts)


def _widespread(trial: Trial) -> Cause:
    loops = max(trial.of(LOOP_MEASURES), key=lambda assessment: len(assessment.failures()))
    failed, typical = len(loops.failures()), float(np.nanmedian(loops.values))
    limit = length_text(float(np.nanmedian(loops.limits)))
    message = Message(
        "cause.widespread-failure", failed=failed, total=len(loops.rows), size=length_text(typical), limit=limit
    )
    explains = [failure for failure in trial.failures if failure.rule == loops.rule.id]
    return Cause("widespread-failure", (), message, Message("cause.widespread-failure-action"), typical, explains)


def _add_fault(mended: Trial, faults: Sequence[_Fault]) -> list[_Fault]:
    taken = {fault.suspect.key for fault in faults}
    suspects = [suspect for suspect in shortlist(mended) if suspect.key not in taken]
    if not suspects:
        return []
    test = BiasTest(nested_solutions(mended.job), [each.bias for each in (*(f.suspect for f in faults), *suspects)])
    earlier, directions = list(range(len(faults))), [fault.directions for fault in faults]
    already = test.estimate(earlier, directions).gain
    candidates = {}
    for number, suspect in enumerate(suspects, len(faults)):
        estimate = test.estimate([*earlier, number], [*directions, suspect.bias.directions])
        if fault := _classify(mended, suspect, estimate.vectors[-1], estimate.gain - already):
            candidates[number] = fault
    best = max((fault.gain for fault in candidates.values()), default=0)
    if best < _WORTH_TRYING:
        return []
    tied = [number for number, fault in candidates.items() if fault.gain >= max(best - _INSEPARABLE, _WORTH_TRYING)]
    tied.sort(key=lambda number: (_SIMPLEST_FIRST.index(candidates[number].cause), -round(candidates[number].gain, 3)))
    chosen = candidates[tied[0]]
    if chosen.cause == "baseline-reversed":  # that mend is exact, and no chance error equals twice a baseline
        return [*faults, chosen]
    with_chosen, its_directions = [*earlier, tied[0]], [*directions, chosen.directions]
    estimate = test.estimate(with_chosen, its_directions)
    steps = estimate.vectors
    # A suspect that still explains much once the chosen one is mended is a second fault, not a rival.
    rivals = [
        candidates[number]
        for number in tied[1:]
        if test.estimate([*with_chosen, number], [*its_directions, candidates[number].directions]).gain - estimate.gain
        < best / 2
    ]
    refined = [replace(fault, error=fault.error + step) for fault, step in zip(faults, steps, strict=False)]
    return [*refined, replace(chosen, error=steps[-1], rivals=tuple(rivals))]


def _classify(trial: Trial, suspect: Suspect, error: Floats, gain: float) -> _Fault | None:
    directions = suspect.bias.directions
    if suspect.kind == "control":
        return _Fault(suspect, "control-moved", error, directions, gain)
    if suspect.kind == "baseline":
        twice = 2 * trial.job.survey.baselines.vectors[suspect.bias.rows[0]]
        if lengths(error - twice) < 0.02 * lengths(twice):
            return _Fault(suspect, "baseline-reversed", twice, directions[:, :0], gain)
        return _Fault(suspect, "baseline-blunder", error, directions, gain)
    local = suspect.axes @ error
    if lengths(local[:2]) < _MOSTLY_VERTICAL * abs(local[2]):
        return _Fault(suspect, "antenna-height", suspect.axes[2] * local[2], suspect.axes[2:].T, gain)
    # With one baseline, a bad set-up says no more than "this baseline is wrong".
    return _Fault(suspect, "set-up-error", error, directions, gain) if len(suspect.bias.rows) > 1 else None


def _mend(trial: Trial, faults: Sequence[_Fault]) -> Trial:
    if not faults:
        return trial
    survey = trial.job.survey
    vectors, control = survey.baselines.vectors.copy(), survey.control
    for fault in faults:
        bias = fault.suspect.bias
        if fault.cause != "control-moved":
            vectors[bias.rows] -= bias.signs[:, None] * fault.error
            continue
        row = control.row_of[fault.suspect.stations[0]]
        world = control_positions(trial.job)[[row]]
        moved = transform(transform(world, WORLD, ECEF) + fault.error, ECEF, WORLD)[0]
        control = control.placed_at(row, moved[:2], moved[2] if np.isfinite(world[0, 2]) else np.nan)
    return trial.mended(baselines=replace(survey.baselines, vectors=vectors), control=control)


def _describe(fault: _Fault, explains: list[Failure]) -> list[Cause]:
    """One diagnosis for each kind of cause among the candidates that the data cannot separate."""
    everyone, causes = (fault, *fault.rivals), []
    for cause in dict.fromkeys(each.cause for each in everyone):
        own = [each for each in everyone if each.cause == cause]
        first = own[0].suspect
        north, east, up = (first.axes @ own[0].error).tolist()
        size = float(lengths(own[0].error))
        values = {
            "session": first.session or "?",
            "first": first.stations[0],
            "second": first.stations[-1],
            "size": length_text(size),
        }
        if cause == "control-moved":  # the estimate is where the mark now is, seen from its published position
            values |= {"north": length_text(north), "east": length_text(east), "up": length_text(up)}
        key = f"{cause}-{'low' if up > 0 else 'high'}" if cause == "antenna-height" else cause
        key += "-unnamed" if first.kind == "baseline" and not first.session else ""
        message = Message(f"cause.{key}", **values)
        if others := [each for each in everyone if each is not own[0]]:
            message = Message(
                "cause.inseparable", first=message, others=listing(_label(each.suspect) for each in others)
            )
        causes.append(
            Cause(
                cause,
                tuple(dict.fromkeys(name for each in own for name in _subject(each.suspect))),
                message,
                Message(f"cause.{cause}-action"),
                size,
                explains,
                [Candidate(_subject(each.suspect), float(lengths(each.error))) for each in own],
                revisits=[]
                if cause == "baseline-reversed"
                else [Revisit(e.suspect.session, e.suspect.stations) for e in own],
            )
        )
    return causes


def _subject(suspect: Suspect) -> tuple[str, ...]:
    return (suspect.session, *suspect.stations) if suspect.kind == "occupation" else suspect.stations


def _label(suspect: Suspect) -> str:
    return "–".join(suspect.stations) + (f" ({suspect.session})" if suspect.session else "")
