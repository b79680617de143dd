"""Numbers and parameters as people like to read them."""

import math
from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any

MAX_NAMES = 6  # in a list
_SYMBOLS = {"alpha": "α", "beta": "β", "eta": "η", "lambda": "λ", "omega": "ω", "reynolds": "Re"}


def short(value: Any) -> str:
    """1e3 for 1000.0, ∞ for inf and - for no value. Whole numbers and text stay as they are."""
    if value is None or value != value:
        return "-"
    if not isinstance(value, Real) or isinstance(value, int):
        return str(value)
    number = float(value)
    if math.isinf(number):
        return "∞" if number > 0 else "-∞"
    mantissa, exponent = f"{number:.11e}".split("e")
    plain, scientific = f"{number:.12g}", f"{float(mantissa):.12g}e{int(exponent)}"
    return scientific if len(scientific) < len(plain) else plain


def count(iterations: float) -> str:
    """A number of iterations or evaluations. F stands for a failure, which takes infinitely many."""
    return "F" if math.isinf(iterations) else f"{iterations:g}"


def counted(count: int, noun: str) -> str:
    """Such as "1 run" or "1,200 runs"."""
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def listed(names: Iterable[str], most: int = MAX_NAMES) -> str:
    """Such as "a, b and c". Names with commas of their own are quoted."""
    distinct = [f'"{name}"' if ", " in name else name for name in dict.fromkeys(names)]
    if len(distinct) > most:
        distinct[most - 1 :] = [f"{len(distinct) - most + 1:,} more"]
    *first, last = distinct
    return f"{', '.join(first)} and {last}" if first else last


def symbol(key: str) -> str:
    """λ for problem.lambda."""
    name = key.rpartition(".")[2]
    return _SYMBOLS.get(name, name)


def assignments(values: Mapping[str, Any]) -> str:
    """Such as "λ = 0.01, η = ∞"."""
    return ", ".join(f"{symbol(key)} = {short(value)}" for key, value in values.items())
