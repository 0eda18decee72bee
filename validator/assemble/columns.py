"""From columns to the rows of a Result."""

from collections.abc import Sequence
from datetime import datetime, timedelta, timezone
from typing import Any

import numpy as np

from validator.arrays import plain

Part = dict[str, Any]


def records(**columns: Sequence[Any] | np.ndarray[Any, Any]) -> list[Part]:
    lists = [plain(column) if isinstance(column, np.ndarray) else column for column in columns.values()]
    return [dict(zip(columns, row, strict=True)) for row in zip(*lists, strict=True)]


def number(value: float | None) -> float | None:
    return float(value) if value is not None and np.isfinite(value) else None


def iso_time(utc: float, utc_offset: float) -> str:
    moment = datetime(1970, 1, 1) + timedelta(seconds=round(utc + utc_offset))
    return moment.replace(tzinfo=timezone(timedelta(seconds=utc_offset))).isoformat()
