"""How often is the right culprit named? A seeded simulation study: `python -m tests.benchmarks.diagnoses`.

Each survey gets one fault of 3 to 30 times the limit that it should break, or none. A diagnosis is right if it
has the fault's cause and lists it among its candidates, of which there may be at most four.
"""

import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor

import numpy as np

import validator
from tests.helpers import failed
from tests.simulator import CORS, simulate

TRIALS = 200
REPEAT_LIMIT = {"railway": 0.020, "kds-12-20-05": 0.025, "railway-2005": 0.015}


def varied_survey(random, seed):
    receivers = int(random.integers(4, 7))
    return simulate(
        seed=seed,
        count=int(random.integers(8, 45)),
        receivers=receivers,
        shared=int(random.integers(2, receivers)),
        cors=dict(list(CORS.items())[: random.integers(3, 5)]),
        ties_all_along=random.random() < 0.25,
        noise=random.uniform(0.5, 1.3),
        extras=True,
    )


def direction(random, size=3):
    """Its largest component is 1, since the limits are on components."""
    vector = random.normal(size=size)
    return vector / np.abs(vector).max()


def blunder(survey, random, standard, times):
    row = random.choice(survey.tables["baselines"])
    length = np.linalg.norm([row["dx"], row["dy"], row["dz"]])
    # Of the smallest triangle through it: at least twice the baseline, and at least two spacings each way.
    limit = {"railway": 2e-6 * max(2 * length + 1000, 2000), "kds-12-20-05": 0.025 * 3**0.5, "railway-2005": 0.015}[
        standard
    ]
    survey.add_to(row, direction(random) * limit * times)
    return "baseline-blunder", [row["from"], row["to"]]


def reversal(survey, random, standard, times):
    row = random.choice(survey.tables["baselines"])
    survey.reverse(row)
    return "baseline-reversed", [row["from"], row["to"]]


def antenna(survey, random, standard, times):
    """At a point that another session also occupied: elsewhere nothing can show it."""
    book = survey.tables["observations"]
    row = random.choice([row for row in book if sum(other["name"] == row["name"] for other in book) > 1])
    survey.displace_antenna(row["session"], row["name"], up=random.choice([-1, 1]) * REPEAT_LIMIT[standard] * times)
    return "antenna-height", [row["session"], row["name"]]


def moved_control(survey, random, standard, times):
    name = random.choice([row["name"] for row in survey.tables["control"] if row["kind"] != "benchmark"])
    survey.mislist("control", name, *(direction(random, 2) * (0.10 + 0.04 * 2) * times).tolist())
    return "control-moved", [name]


def shift(survey, random, standard, times):
    step = direction(random, 2) * (0.10 if standard == "railway-2005" else 0.03) * times
    for row in survey.tables["points"]:
        survey.mislist("points", row["name"], *step.tolist())
    return "constant-shift", []


def rail_heights(survey, random, standard, times):
    for row in survey.tables["points"]:
        row["height"] += 100
    return "rail-height-offset", []


FAULTS = (blunder, reversal, antenna, moved_control, shift, rail_heights)


def trial(kind, seed):
    """(named rightly, named alone, the survey failed)"""
    random = np.random.default_rng([seed, kind + 1])
    survey, standard = varied_survey(random, seed), str(random.choice(list(REPEAT_LIMIT)))
    if kind == FAULTS.index(moved_control) and standard == "railway-2005":
        standard = "railway"  # the older set has no rule on control
    expected = FAULTS[kind](survey, random, standard, 3 * 10 ** random.random()) if kind >= 0 else None
    with tempfile.TemporaryDirectory() as folder:
        result = validator.check(survey.write(folder), standard)
    if expected is None:
        return bool(result.diagnoses), False, bool(failed(result) - {"point-pairs", "control-encloses"})
    cause, subject = expected
    own = [
        d
        for d in result.diagnoses
        if d.cause == cause and (not subject or subject in [c.subject for c in d.candidates])
    ]
    candidates = sum(max(len(d.candidates), 1) for d in result.diagnoses)
    return bool(own) and candidates <= 4, bool(own) and candidates == 1, result.verdict == "fail"


def main(first_seed=1000):  # the thresholds were chosen on seeds 0 to 399
    seeds, right = range(first_seed, first_seed + TRIALS), []
    with ProcessPoolExecutor() as pool:
        for kind, fault in enumerate(FAULTS):
            outcomes = np.array(list(pool.map(trial, [kind] * TRIALS, seeds)))
            right += outcomes[:, 0].tolist()
            missed = [seed for seed, outcome in zip(seeds, outcomes, strict=True) if not outcome[0]]
            print(
                f"{fault.__name__:14} right {outcomes[:, 0].mean():6.1%}  alone {outcomes[:, 1].mean():6.1%}"
                f"  missed seeds {missed[:12]}",
                flush=True,
            )
        clean = np.array(list(pool.map(trial, [-1] * 2 * TRIALS, range(first_seed, first_seed + 2 * TRIALS))))
    print(f"all {len(right)} faults: right {np.mean(right):.1%} (at least 95 %)")
    print(
        f"{len(clean)} clean surveys: diagnosed {clean[:, 0].mean():.2%} (at most 1 %);"
        f" {clean[:, 2].sum()} broke a limit by noise alone"
    )
    return 0 if np.mean(right) >= 0.95 and clean[:, 0].mean() <= 0.01 else 1


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
