"""Sentences for people. Code names a message; `templates/wording` holds its Korean and English."""

import tomllib
from collections.abc import Iterable
from functools import cache
from typing import Literal

from validator.resources import TEMPLATES

Language = Literal["ko", "en"]
LANGUAGES: tuple[Language, ...] = ("ko", "en")


@cache
def catalogue(topic: str) -> dict[str, dict[str, str]]:
    return tomllib.loads((TEMPLATES / "wording" / f"{topic}.toml").read_text(encoding="utf-8"))


class Message:
    """A sentence, named `topic.name`, whose language is chosen later. Values may be messages themselves."""

    __slots__ = ("key", "values")

    def __init__(self, key: str, /, **values: object) -> None:
        self.key = key
        self.values = values

    def render(self, lang: Language) -> str:
        topic, name = self.key.split(".", 1)
        values = {
            field: value.render(lang) if isinstance(value, Message) else value for field, value in self.values.items()
        }
        return catalogue(topic)[name][lang].format(**values)

    def __repr__(self) -> str:
        return f"Message({self.key!r}, {self.values!r})"


def say(key: str, lang: Language, /, **values: object) -> str:
    return Message(key, **values).render(lang)


def listing(items: Iterable[object], most: int = 8) -> str:
    """A list inside a sentence, cut short with a count.

    >>> listing("ABCD", most=2)
    'A, B … (+2)'
    """
    texts = [str(item) for item in items]
    return ", ".join(texts[:most]) + (f" … (+{len(texts) - most})" if len(texts) > most else "")


def chainage_text(metres: float) -> str:
    """
    >>> chainage_text(134150), chainage_text(999.999), chainage_text(-53.1)
    ('134km150.00', '1km000.00', '-0km053.10')
    """
    kilometres, rest = divmod(round(abs(metres) * 100), 100_000)
    return f"{'-' if metres <= -0.005 else ''}{kilometres}km{rest / 100:06.2f}"


def length_text(metres: float) -> str:
    """
    >>> length_text(0.0338), length_text(-0.588), length_text(100_000)
    ('33.8 mm', '-588.0 mm', '100,000.000 m')
    """
    return f"{metres * 1000:.1f} mm" if abs(metres) < 1 else f"{metres:,.3f} m"
