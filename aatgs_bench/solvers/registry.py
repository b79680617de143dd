"""The methods by name, and labels such as `AATGS[3,-]`."""

import difflib
import re
import unicodedata
from collections.abc import Mapping
from typing import Any

from .aa import AA
from .aatgs import AATGS
from .accelerator import Accelerator
from .auto import Auto
from .fixed_point import FixedPoint

METHODS: tuple[type[Accelerator], ...] = (
    Auto,
    AATGS,
    AA,
    FixedPoint,
)

_LABEL = re.compile(r"(?P<name>[^\[\]()]+)(?:\[(?P<square>[^\[\]()]*)\]|\((?P<round>[^\[\]()]*)\))?")
_DASHES = str.maketrans(dict.fromkeys("‐‑‒–—―−", "-"))
UNLIMITED = {"-", "--", "inf", ".inf", "infinity", "∞", "none"}


def plain_text(text: str) -> str:
    """`text` with the dashes, spaces and ligatures of a PDF turned into those of a keyboard."""
    return unicodedata.normalize("NFKC", text).translate(_DASHES).strip()


def parse_label(label: str) -> tuple[type[Accelerator], dict[str, Any]]:
    """The class and the arguments that a label stands for: `AA[5,20]`, `aatgs(3)`, `fixed-point`."""
    match = _LABEL.fullmatch("".join(plain_text(label).lower().split()))
    if not match:
        raise ValueError(f'"{label}" is not a method. Write it like AATGS[3,-], AA[5,20] or auto')
    method = _find(match["name"], label)
    inside = match["square"] or match["round"]
    numbers = inside.split(",") if inside else []
    names = [name for name in ("m", "d") if name in method.defaults()]
    if len(numbers) > len(names):
        takes = "a window size and a restart length at most" if names else "nothing in brackets"
        raise ValueError(f'"{label}": {method.name} takes {takes}')
    arguments: dict[str, Any] = {}
    for name, number in zip(names, numbers, strict=False):
        try:
            value = None if number in UNLIMITED else float(number)
        except ValueError:
            raise ValueError(f'"{label}": {name} must be a whole number, or - for no limit') from None
        arguments[name] = int(value) if value is not None and value.is_integer() else value
    return method, arguments


def format_label(name: str, parameters: Mapping[str, Any]) -> str:
    """The paper's notation for a method."""
    if "m" not in parameters:
        return name
    return f"{name}[{parameters['m'] or 'inf'},{parameters.get('d') or '-'}]"


def _find(name: str, label: str) -> type[Accelerator]:
    known = {method.name.lower().replace("-", ""): method for method in METHODS}
    name = re.sub("[-_]", "", name)
    if name in known:
        return known[name]
    close = difflib.get_close_matches(name, known, n=1)
    names = ", ".join(method.name for method in METHODS)
    advice = f'Did you mean "{known[close[0]].name}"?' if close else f"The methods are {names}."
    raise ValueError(f'unknown method "{label}". {advice}')
