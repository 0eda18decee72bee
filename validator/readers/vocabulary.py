"""The words of `aliases.toml`, ready to look up."""

import re
import tomllib
import unicodedata
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

_WORDS = tomllib.loads(Path(__file__).with_name("aliases.toml").read_text(encoding="utf-8"))
_NOISE = re.compile(r"[\s_\-.,:/·ㆍᆞ()\[\]{}]")
_INVISIBLE = re.compile("[\x00-\x1f\x7f-\x9f\u200b-\u200f\u202a-\u202e\u2060-\u2069\ufeff\ufffe\uffff\ud800-\udfff]")
_LOOKALIKES = str.maketrans("△∆−–—‐", "ΔΔ----")


def tidy(text: str) -> str:
    """Composed Hangul, half-width letters, single spaces and nothing invisible."""
    if text.isascii() and text.isprintable() and "  " not in text:
        return text.strip()
    text = " ".join(unicodedata.normalize("NFKC", text.replace("º", "°").replace("˚", "°")).split())
    return _INVISIBLE.sub("", text).translate(_LOOKALIKES).strip()


@lru_cache(maxsize=8192)
def key(text: str) -> str:
    return _NOISE.sub("", tidy(text).casefold())


@dataclass(frozen=True, eq=False)
class Role:
    id: str
    names: re.Pattern[str] | None
    fields: list[str]
    needs: list[list[str]]
    aliases: dict[str, tuple[str, int]]  # the field, and the alias's place in its list


def _role(role_id: str, names: list[str], fields: list[str], needs: list[list[str]]) -> Role:
    aliases = {
        key(alias): (field, place) for field in fields for place, alias in enumerate([field, *_WORDS["fields"][field]])
    }
    # An English word must stand alone: a controller's report is not the control.
    words = [f"(?<![a-z]){name.replace(' ', ' ?')}s?(?![a-z])" if name.isascii() else " ?".join(name) for name in names]
    return Role(role_id, re.compile("|".join(words)) if names else None, fields, needs, aliases)


def _meanings(table: dict[str, list[str]]) -> dict[str, str]:
    return {key(word): meaning for meaning, words in table.items() for word in (meaning, *words)}


ROLES = {role_id: _role(role_id, **entry) for role_id, entry in _WORDS["roles"].items()}
SUBMISSION_ROLES = [role for role in ROLES.values() if role.names]
GROUPS = _meanings(_WORDS["groups"])
PARTS = {tidy(word) for word in _WORDS["header"]["parts"]}
IN_KILOMETRES = {key(word) for word in _WORDS["header"]["in_kilometres"]}
NAME_OR_CHAINAGE = {key(word) for word in _WORDS["header"]["name_or_chainage"]}
UNITS = {unit: (kind, float(factor)) for kind, units in _WORDS["units"].items() for unit, factor in units.items()}
VALUES = {field: _meanings(table) for field, table in _WORDS["values"].items()}
TOTALS = {key(word) for word in _WORDS["rows"]["totals"]}
NOTE_MARKS = tuple(_WORDS["rows"]["notes"])
DELIVERABLES: dict[str, dict[str, list[str]]] = _WORDS["deliverables"]
RAW_DATA_WORDS = ("rinex", *DELIVERABLES["관측데이터 파일"]["names"])


def korean_header(field: str) -> str:
    """The usual header of a field, for messages: `north (X)`."""
    aliases = _WORDS["fields"][field]
    return f"{field} ({aliases[0]})" if aliases else field


def role_named_in(name: str) -> Role | None:
    # "Control points" and "기지점 성과표" are control, which is why the order of the roles matters.
    words = _NOISE.sub(" ", re.sub("(?<=[a-z])(?=[A-Z][a-z]{3})", " ", tidy(name)).casefold())
    return next((role for role in SUBMISSION_ROLES if role.names and role.names.search(words)), None)
