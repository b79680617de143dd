"""The methods by name, and labels such as `AATGS[3,-]`."""

import difflib
import re
import unicodedata
from collections.abc import Iterable, Mapping
from typing import Any

from ..errors import ParameterError, suggest
from . import checks
from .auto.method import Auto
from .methods.aa import AA
from .methods.aatgs import AATGS
from .methods.accelerator import Accelerator
from .methods.energy_tgs import EnergyTGS
from .methods.fixed_point import FixedPoint

METHODS: tuple[type[Accelerator], ...] = (Auto, AATGS, AA, EnergyTGS, FixedPoint)
BY_NAME = {method.name: method for method in METHODS}

_LABEL = re.compile(r"(?P<name>[^\[\]()]+)(?:\[(?P<square>[^\[\]()]*)\]|\((?P<round>[^\[\]()]*)\))?")
_DASHES = str.maketrans(dict.fromkeys("‐‑‒–—―−", "-"))
_CONSTANTS = {"true": True, "false": False, "none": None}
#: The ways to write that a window size or a restart length has no limit.
UNLIMITED = {"-", "--", "inf", ".inf", "infinity", "∞", "none"}


def plain_text(text: str) -> str:
    """Return `text` with the dashes, spaces and ligatures of a PDF turned into those of a keyboard."""
    return unicodedata.normalize("NFKC", text).translate(_DASHES).strip()


def squeezed(name: str) -> str:
    """Return a method's name in lower case, and without its spaces, dashes and underscores."""
    return re.sub(r"[-_\s]", "", plain_text(name).lower())


def format_label(name: str, parameters: Mapping[str, Any]) -> str:
    """Return the paper's notation for a method, such as `AA[5,-]`."""
    if "d" not in parameters:
        return name
    return f"{name}[{parameters['m'] or 'inf'},{parameters['d'] or '-'}]"


def parse_label(label: str, others: Iterable[str] = ()) -> tuple[type[Accelerator], dict[str, Any]]:
    """Return the class and the arguments that a label stands for.

    Args:
        label: Such as `AA[5,20]`, `aatgs(3, eta=inf)` or `fixed-point`.
        others: The names of further methods, which an error may suggest.
    """
    match = _LABEL.fullmatch("".join(plain_text(label).lower().split()))
    if not match:
        raise ValueError(f'"{label}" is not a method. Write it like AATGS[3,-], AA[5,20] or auto')
    method = _find(match["name"], label, others)
    if re.search(r"[\d.]\s+[\d.-]", plain_text(label)):
        raise ValueError(f'"{label}": put a comma between the numbers, as in AA[5,20]')
    try:
        return method, _arguments(method, match["square"] or match["round"])
    except ParameterError:
        raise
    except ValueError as error:
        raise ValueError(f'"{label}": {error}') from None


def _find(name: str, label: str, others: Iterable[str]) -> type[Accelerator]:
    """Return the class of the method with this name, however it is spelt."""
    known = {squeezed(each): each for each in (*BY_NAME, *others)}
    found = known.get(squeezed(name))
    if found in BY_NAME:
        return BY_NAME[found]
    if found:
        raise ValueError(f'"{label}": {found} takes nothing in brackets')
    if close := difflib.get_close_matches(squeezed(name), known, n=1):
        raise ValueError(f'unknown method "{label}". Did you mean "{known[close[0]]}"?')
    raise ValueError(f'unknown method "{label}". The methods are {", ".join(known.values())}.')


def _arguments(method: Any, inside: str | None) -> dict[str, Any]:
    """Return the arguments in the text `inside` a label's brackets. Only m and d may go without a name."""
    if not inside:
        return {}
    options = checks.options_of(method)
    spellings = {name.lower(): name for name in options}
    positional = [name for name in ("m", "d") if name in options]
    arguments = {}
    for k, item in enumerate(inside.split(",")):
        key, equals, text = item.rpartition("=")
        if key in spellings:
            name = spellings[key]
        elif equals:
            raise ValueError(f'there is no "{key}". {suggest(key, options)}')
        elif k < len(positional):
            name = positional[k]
        else:
            takes = ("no number", "a window size", "a window size and a restart length")[len(positional)]
            raise ValueError(f"{method.name} takes {takes} in brackets. Name others, as in beta=0.5")
        if name in arguments:
            raise ValueError(f"{name} is given twice")
        arguments[name] = _value(name, text, options[name])
    return arguments


def _value(name: str, text: str, option: checks.Option) -> Any:
    """Return the checked value of one argument, from its text."""
    text = text.strip("\"'").removeprefix("np.").removeprefix("math.")
    is_length = option.check is checks.length
    if is_length and text in UNLIMITED:
        return None
    if is_length and re.fullmatch(r"\d{1,3}\.\d{3}", text):
        raise ValueError(
            f"{name} = {text} may mean {float(text):g} or {text.replace('.', '')}. Write it without the point"
        )
    try:
        number = float(text.replace("∞", "inf"))
    except ValueError:
        if is_length:
            raise ValueError(f"{name} must be a whole number, or - for no limit") from None
        return option.checked(name, _CONSTANTS.get(text, text))
    if number.is_integer():
        number = int(number)
    return option.checked(name, number)
