"""Check a Korean railway control-point survey against its standard.

The names in `__all__` are the public API; every module below this package is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from validator.version import __version__

if TYPE_CHECKING:
    from validator.conversion import convert
    from validator.errors import InputError
    from validator.pipeline import check
    from validator.report import write_report
    from validator.result import Result

__all__ = ["InputError", "Result", "__version__", "check", "convert", "write_report"]

_HOMES = {
    "InputError": "errors",
    "Result": "result",
    "check": "pipeline",
    "convert": "conversion",
    "write_report": "report",
}


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that `railcheck --help` does not wait for numpy.
    if name not in _HOMES:
        raise AttributeError(f"module 'validator' has no attribute {name!r}")
    return getattr(import_module(f"validator.{_HOMES[name]}"), name)
