"""One style a method. Colours are Okabe and Ito's; dashes and markers tell curves apart in grey too."""

from collections.abc import Iterable
from typing import Any

from ..suite.notation import short
from .stored import Row

VERMILION, BLUE, GREEN, ORANGE = "#D55E00", "#0072B2", "#009E73", "#E69F00"
PURPLE, SKY, BLACK, GREY = "#CC79A7", "#56B4E9", "#000000", "#777777"
_DASH_DOT_DOT = (0, (4, 1.2, 1, 1.2, 1, 1.2))

Style = dict[str, Any]

# The methods of the shipped configs. No two in a panel of the paper share a colour or a marker.
_FIXED: dict[str, tuple[str, Any, str]] = {
    "auto": (BLACK, "-", "*"),
    "daarem": (BLUE, "--", "s"),
    "acx": (VERMILION, "-.", "^"),
    "squarem": (GREEN, _DASH_DOT_DOT, "o"),
    "speedmapping": (PURPLE, "-", "D"),
    "fixed-point": (GREY, ":", "x"),
    "AATGS[3,-]": (VERMILION, "-", "o"),
    "AATGS[3,-] 10": (BLUE, ":", "1"),
    "AATGS[3,-] 100": (GREEN, "--", "<"),
    "AATGS[3,-] 1e4": (SKY, "-.", ">"),
    "AATGS[3,-] 1e5": (BLACK, _DASH_DOT_DOT, "+"),
    "AATGS[3,-] 1e6": (PURPLE, "--", "2"),
    "AATGS[3,-] ∞": (ORANGE, "-", "h"),
    "AATGS[5,-]": (PURPLE, "-", "D"),
    "AATGS[5,-] ∞": (SKY, "-.", "p"),
    "AATGS[5,50] ∞": (BLACK, "--", "P"),
    "AATGS[20,-]": (BLACK, _DASH_DOT_DOT, "+"),
    "AA[3,10]": (BLUE, "--", "^"),
    "AA[3,100]": (BLACK, ":", "v"),
    "AA[5,-]": (BLUE, "--", "<"),
    "AA[5,20]": (BLUE, "--", "v"),
    "AA[5,50]": (BLUE, "--", ">"),
    "AA[10,-]": (GREEN, "-.", "d"),
    "AA[10,20]": (BLUE, "--", "d"),
    "AA[20,-]": (BLUE, "-.", "p"),
    "AA[20,20]": (GREEN, "-.", "^"),
    "AA[20,50]": (GREEN, "-.", "s"),
    "AA[20,100]": (GREEN, _DASH_DOT_DOT, "P"),
    "AA[100,-]": (GREEN, "--", "X"),
}
_COLOURS = [BLUE, GREEN, ORANGE, PURPLE, SKY, VERMILION, BLACK, GREY]
_DASHES = ["-", "--", "-.", _DASH_DOT_DOT, ":"]
_MARKERS = "Xs^vDo<>pPh"


class Styles:
    """The styles of a config's curves. A method that is not in the table keeps the one it first gets."""

    def __init__(self) -> None:
        self._given = dict(_FIXED)

    def of(self, runs: Iterable[Row]) -> list[Style]:
        """A style for each of these runs, which share a legend. No two look alike in colour and dash."""
        runs = list(runs)
        names = [_identity(run) for run in runs]
        names = [
            f"{name} {run['label']}" if name in names[:k] else name
            for k, (name, run) in enumerate(zip(names, runs, strict=True))
        ]
        for name in names:
            if name not in self._given:
                self._given[name] = self._unused(
                    [self._given[other] for other in names if other in self._given]
                )
        styles = [self._given[name] for name in names]
        for k, style in enumerate(styles):
            if _look(*style[:2]) in [_look(*other[:2]) for other in styles[:k]]:
                styles[k] = self._unused(styles)
        return [dict(zip(("color", "linestyle", "marker"), style, strict=True)) for style in styles]

    def _unused(self, neighbours: list[tuple[str, Any, str]]) -> tuple[str, Any, str]:
        """The colour, dash and marker that the `neighbours` use least."""
        turn = len(self._given) - len(_FIXED)

        def rarest(options: Any, part: int) -> Any:
            rotated = [options[(turn + k) % len(options)] for k in range(len(options))]
            return min(rotated, key=[style[part] for style in neighbours].count)

        colour = rarest(_COLOURS, 0)
        taken = [_look(*style[:2]) for style in neighbours]
        free = [dash for dash in _DASHES if _look(colour, dash) not in taken]
        return colour, rarest(free or _DASHES, 1), rarest(_MARKERS, 2)


def _look(colour: str, dash: Any) -> tuple[str, Any]:
    """On a jagged curve, one dot between the dashes cannot be told from two."""
    return colour, "-." if dash == _DASH_DOT_DOT else dash


def _identity(run: Row) -> str:
    return run["method"] if run["eta"] in (None, 1e3) else f"{run['method']} {short(run['eta'])}"
