"""Numbers and parameters as people like to read them."""

import math
from collections.abc import Mapping
from numbers import Real
from typing import Any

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
    return f"{count:,} {noun}{'s' * (count != 1)}"


def symbol(key: str) -> str:
    """λ for problem.lambda."""
    name = key.rpartition(".")[2]
    return _SYMBOLS.get(name, name)


def assignments(values: Mapping[str, Any]) -> str:
    """Such as "λ = 0.01, η = ∞"."""
    return ", ".join(f"{symbol(key)} = {short(value)}" for key, value in values.items())
