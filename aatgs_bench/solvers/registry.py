"""The methods by name, and labels such as `AATGS[3,-]`."""

import difflib
import re
import unicodedata
from collections.abc import Iterable, Mapping
from typing import Any, cast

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
UNLIMITED = {"-", "--", "inf", ".inf", "infinity", "∞", "none"}


def plain_text(text: str) -> str:
    """`text` with the dashes, spaces and ligatures of a PDF turned into those of a keyboard."""
    return unicodedata.normalize("NFKC", text).translate(_DASHES).strip()


def parse_label(label: str, others: Iterable[str] = ()) -> tuple[type[Accelerator], dict[str, Any]]:
    """The class and the arguments that a label stands for: `AA[5,20]`, `aatgs(3, eta=inf)`, `fixed-point`.

    If it is unknown, the names of `others` are suggested too.
    """
    match = _LABEL.fullmatch("".join(plain_text(label).lower().split()))
    if not match:
        raise ValueError(f'"{label}" is not a method. Write it like AATGS[3,-], AA[5,20] or auto')
    method = _find(match["name"], label, others)
    if re.search(r"[\d.]\s+[\d.-]", plain_text(label)):
        raise ValueError(f'"{label}": put a comma between the numbers, as in AA[5,20]')
    inside = match["square"] or match["round"]
    declared = checks.options_of(cast(Any, method))
    options = {name.lower(): name for name in declared}
    places, arguments = [name for name in ("m", "d") if name in options], dict[str, Any]()
    for k, item in enumerate(inside.split(",") if inside else []):
        key, equals, text = item.rpartition("=")
        if not equals and k >= len(places):
            takes = ("no number", "a window size", "a window size and a restart length")[len(places)]
            raise ValueError(
                f'"{label}": {method.name} takes {takes} in brackets. Name others, as in beta=0.5'
            )
        if (name := options.get(key) if equals else places[k]) is None or name in arguments:
            cause = (
                f"{name} is given twice" if name else f'there is no "{key}". {suggest(key, options.values())}'
            )
            raise ValueError(f'"{label}": {cause}')
        try:
            arguments[name] = _value(name, text, declared[name])
        except ParameterError:
            raise
        except ValueError as error:
            raise ValueError(f'"{label}": {error}') from None
    return method, arguments


def _value(name: str, text: str, option: checks.Option) -> Any:
    text = text.strip("\"'").removeprefix("np.").removeprefix("math.")
    if option.check is checks.length and text in UNLIMITED:
        return None
    if option.check is checks.length and re.fullmatch(r"\d{1,3}\.\d{3}", text):
        raise ValueError(
            f"{name} = {text} may mean {float(text):g} or {text.replace('.', '')}. Write it without the point"
        )
    try:
        number = float(text.replace("∞", "inf"))
    except ValueError:
        if option.check is checks.length:
            raise ValueError(f"{name} must be a whole number, or - for no limit") from None
        return option.checked(name, {"true": True, "false": False, "none": None}.get(text, text))
    return option.checked(name, int(number) if number.is_integer() else number)


def format_label(name: str, parameters: Mapping[str, Any]) -> str:
    """The paper's notation for a method."""
    if "d" not in parameters:
        return name
    return f"{name}[{parameters['m'] or 'inf'},{parameters.get('d') or '-'}]"


def squeezed(name: str) -> str:
    """A method's name without its letter case, spaces and dashes."""
    return re.sub(r"[-_\s]", "", plain_text(name).lower())


def _find(name: str, label: str, others: Iterable[str]) -> type[Accelerator]:
    known = {squeezed(each): each for each in (*BY_NAME, *others)}
    if (found := known.get(squeezed(name))) in BY_NAME:
        return BY_NAME[found]
    if found:
        raise ValueError(f'"{label}": {found} takes nothing in brackets')
    close = difflib.get_close_matches(squeezed(name), known, n=1)
    advice = (
        f'Did you mean "{known[close[0]]}"?' if close else f"The methods are {', '.join(known.values())}."
    )
    raise ValueError(f'unknown method "{label}". {advice}')
