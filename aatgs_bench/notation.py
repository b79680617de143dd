"""Numbers and parameters as people like to read them."""

import math
from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any

MAX_NAMES = 6  # in a list
_SYMBOLS = {"alpha": "α", "beta": "β", "eta": "η", "lambda": "λ", "omega": "ω", "reynolds": "Re"}


def short(value: Any) -> str:
    """Write a value briefly: 1e3 for 1000.0, ∞ for inf and - for none. Integers and text stay as they are."""
    if value is None or value != value:
        return "-"
    if not isinstance(value, Real) or isinstance(value, int):
        return str(value)
    number = float(value)
    if math.isinf(number):
        return str(number).replace("inf", "∞")
    mantissa, exponent = f"{number:.11e}".split("e")
    plain = f"{number:.12g}"
    scientific = f"{float(mantissa):.12g}e{int(exponent)}"
    return min(plain, scientific, key=len)


def count(iterations: float) -> str:
    """Write a number of iterations or evaluations. F stands for a failure, which takes infinitely many."""
    if math.isinf(iterations):
        return "F"
    return f"{iterations:g}"


def counted(count: int, noun: str) -> str:
    """Write a count with its noun, such as "1 run" or "1,200 runs"."""
    if count == 1:
        return f"1 {noun}"
    return f"{count:,} {noun}s"


def listed(names: Iterable[str], most: int = MAX_NAMES) -> str:
    """Write the distinct names as "a, b and c". If there are over `most`, the last are only counted."""
    distinct = [_quoted_if_ambiguous(name) for name in dict.fromkeys(names)]
    if len(distinct) > most:
        distinct[most - 1 :] = [f"{len(distinct) - most + 1:,} more"]
    *first, last = distinct
    if not first:
        return last
    return f"{', '.join(first)} and {last}"


def _quoted_if_ambiguous(name: str) -> str:
    if ", " in name:
        return f'"{name}"'
    return name


def symbol(key: str) -> str:
    """Return the symbol for a parameter's key, such as λ for problem.lambda, or else its bare name."""
    name = key.rpartition(".")[2]
    return _SYMBOLS.get(name, name)


def assignments(values: Mapping[str, Any]) -> str:
    """Write parameters with their values, such as "λ = 0.01, η = ∞"."""
    return ", ".join(f"{symbol(key)} = {short(value)}" for key, value in values.items())
