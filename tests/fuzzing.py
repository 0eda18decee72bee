"""Seeded damage to files. RAILCHECK_FUZZ=20 runs twenty times as many."""

import os
import random
import re

TIMES = int(os.environ.get("RAILCHECK_FUZZ", "1"))
_SPLINTERS = [
    b"",
    b"0",
    b"-",
    b"-1",
    b"nan",
    b"INF",
    b"1e308",
    b"1e-300",
    b"999999999",
    b'"',
    b",",
    b"\n",
    b"\0",
    b"\xff",
    b" ",
    "가²".encode(),
    b"<",
    b"{0}",
]


def damaged(data, seed):
    chance = random.Random(seed)
    for _ in range(chance.randint(1, 3)):
        start = chance.randrange(len(data) + 1)
        end = start + chance.choice([0, 1, 1, 5, 40, len(data)])
        if chance.random() < 0.6 and (words := list(re.finditer(rb"[\w.]+", data))):
            start, end = chance.choice(words).span()
        other = chance.randrange(len(data) + 1)
        data = data[:start] + chance.choice([*_SPLINTERS, data[other : other + 30]]) + data[end:]
    return data
