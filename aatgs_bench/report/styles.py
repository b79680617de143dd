"""One style a method. The first colours are Okabe and Ito's. Dashes and markers tell curves apart in grey."""

from collections import Counter
from collections.abc import Iterable
from itertools import product
from typing import Any
from zlib import crc32

from ..notation import short
from ..solvers import AATGS
from .stored import Row

VERMILION, BLUE, GREEN, ORANGE = "#D55E00", "#0072B2", "#009E73", "#E69F00"
PURPLE, SKY, BLACK, GREY = "#CC79A7", "#56B4E9", "#000000", "#777777"
INDIGO, OLIVE, WINE = "#332288", "#999933", "#882255"
_LONG = (0, (8, 1.6))

Style = dict[str, Any]
_Look = tuple[str, Any, str]  # colour, dash and marker

# The methods of the shipped configs. AATGS as the paper recommends it is always vermilion.
_USUAL: dict[str, _Look] = {
    "auto": (BLACK, "-", "*"),
    "auto, no hints": (BLACK, "--", "P"),
    "daarem": (INDIGO, "--", "s"),
    "acx": (ORANGE, "-.", "^"),
    "squarem": (SKY, "-", "o"),
    "speedmapping": (PURPLE, "-", "D"),
    "speedmapping, no hints": (PURPLE, "--", "d"),
    "nltgcr": (WINE, "--", "h"),
    "nltgcr, adaptive": (WINE, ":", "p"),
    "fixed-point": (GREY, ":", "x"),
    "AATGS[3,-]": (VERMILION, "-", "o"),
    "AATGS[5,-]": (VERMILION, _LONG, "D"),
    "AATGS[20,-]": (VERMILION, ":", "+"),
    "AATGS[3,-] ∞": (VERMILION, "--", "h"),
    "AATGS[5,-] ∞": (WINE, "-", "p"),
    "AATGS[5,50] ∞": (SKY, ":", "P"),
    "AATGS[3,-] 10": (BLUE, ":", "1"),
    "AATGS[3,-] 100": (GREEN, ":", "<"),
    "AATGS[3,-] 1e4": (SKY, "-.", ">"),
    "AATGS[3,-] 1e5": (BLACK, "-.", "+"),
    "AATGS[3,-] 1e6": (PURPLE, ":", "2"),
    "AA[3,10]": (BLUE, "--", "^"),
    "AA[3,100]": (BLACK, ":", "v"),
    "AA[5,-]": (BLUE, "-", "<"),
    "AA[5,20]": (INDIGO, "-.", "v"),
    "AA[5,50]": (BLUE, _LONG, ">"),
    "AA[10,-]": (GREEN, "-.", "d"),
    "AA[10,-], safeguarded": (GREEN, "-", "v"),
    "AA[10,20]": (SKY, "--", "d"),
    "AA[20,-]": (BLUE, "-.", "p"),
    "AA[20,20]": (OLIVE, "-.", "^"),
    "AA[20,50]": (GREEN, _LONG, "s"),
    "AA[20,100]": (OLIVE, "--", "P"),
    "AA[100,-]": (GREEN, "--", "X"),
}
_COLOURS = [BLUE, GREEN, ORANGE, PURPLE, SKY, VERMILION, BLACK, INDIGO, OLIVE, WINE, GREY]
_DASHES = ["-", "--", "-.", ":"]
_MARKERS = "Xs^vDo<>pPh"


def styles_of(runs: Iterable[Row]) -> dict[str, Style]:
    """For each label of a whole result, so that no choice of methods or cases changes one.

    No two share both colour and dash, until those run out.
    """
    methods: dict[str, set[str]] = {}
    for run in runs:
        methods.setdefault(run["label"], set()).add(_identity(run))
    looks: dict[str, _Look] = {}
    for label, identities in methods.items():
        # A label that means other methods on other problems has none of their styles.
        usual = _USUAL.get(label) or (_USUAL.get(min(identities)) if len(identities) == 1 else None)
        if usual and usual not in looks.values():
            looks[label] = usual
    for label in [label for label in methods if label not in looks]:
        looks[label] = _rarest(list(looks.values()), crc32(label.encode()))
    return {
        label: dict(zip(("color", "linestyle", "marker"), looks[label], strict=True)) for label in methods
    }


def _rarest(taken: list[_Look], turn: int) -> _Look:
    """The choice among equals depends on the label, so a method tends to look the same in other results."""
    pairs = Counter((colour, "--" if dash == _LONG else dash) for colour, dash, _ in taken)  # too much alike
    colours, dashes, markers = (Counter(look[part] for look in taken) for part in range(3))
    colour, dash = min(
        product(_turned(_COLOURS[:-1], turn) + _COLOURS[-1:], _DASHES),
        key=lambda pair: (pairs[pair], colours[pair[0]], dashes[pair[1]]),
    )
    return colour, dash, min(_turned(list(_MARKERS), turn // 11), key=markers.__getitem__)


def _turned(options: list[str], turn: int) -> list[str]:
    return [options[(turn + k) % len(options)] for k in range(len(options))]


def _identity(run: Row) -> str:
    is_usual = run["eta"] in (None, AATGS.defaults()["eta"])
    return run["method"] if is_usual else f"{run['method']} {short(run['eta'])}"
