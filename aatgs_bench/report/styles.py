"""A style for each method of a result. No two colours look alike. Dashes and markers differ too."""

import colorsys
import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.colors import to_hex, to_rgba_array

from .._types import Array
from ..notation import short
from ..solvers import AATGS
from ..suite.storage.columns import BASE_LABEL

Style = dict[str, Any]  # keywords of a Matplotlib line

# Okabe and Ito's colours, and then some of Paul Tol's.
VERMILION = "#d55e00"
BLUE = "#0072b2"
GREEN = "#009e73"
ORANGE = "#e69f00"
PURPLE = "#cc79a7"
SKY = "#56b4e9"
BLACK = "#000000"
INDIGO = "#332288"
OLIVE = "#999933"
WINE = "#882255"
BROWN = "#7f4f24"
GREY = "#777777"

MIN_COLOUR_GAP = 0.45  # nearer colours look alike in thin lines; no two of those above do
_SENSITIVITY = np.array([2, 4, 3])  # of the eye, to squared differences in red, green and blue
_COLOURS = [BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY, INDIGO, OLIVE, WINE, BLACK, BROWN, GREY]
_HUES = [0.58, 0.06, 0.38, 0.8, 0.95, 0.14, 0.48, 0.68]
_DASHES = ["-", "--", "-.", ":"]
_MARKERS = "os^vDX<>pPh*"
#: The colour, dash and marker that the methods of the shipped configs have if that colour is free.
#: AATGS is followed by its η, unless that is the default.
_USUAL = {
    "auto": (BLACK, "-", "*"),
    "auto, no hints": (BROWN, "--", "P"),
    "daarem": (INDIGO, "--", "s"),
    "acx": (ORANGE, "-.", "^"),
    "squarem": (SKY, "-", "o"),
    "speedmapping": (PURPLE, "-", "D"),
    "speedmapping, no hints": (WINE, "--", "h"),
    "fixed-point": (GREY, ":", "x"),
    "AATGS[3,-]": (VERMILION, "-", "o"),
    "AATGS[5,-]": (VERMILION, "-", "D"),
    "AATGS[20,-]": (SKY, "-", "s"),
    "AATGS[3,-] ∞": (ORANGE, "-", "o"),
    "AATGS[5,-] ∞": (WINE, "-.", "p"),
    "AATGS[5,50] ∞": (SKY, "--", "P"),
    "AA[3,10]": (BLUE, "--", "^"),
    "AA[3,100]": (PURPLE, "-.", "v"),
    "AA[5,-]": (BLUE, "--", "<"),
    "AA[5,20]": (INDIGO, "--", "v"),
    "AA[5,50]": (INDIGO, "-.", ">"),
    "AA[10,-]": (GREEN, "-.", "d"),
    "AA[10,-], safeguarded": (OLIVE, "-", "v"),
    "AA[10,20]": (BLUE, "--", "d"),
    "AA[20,-]": (BLUE, "-.", "p"),
    "AA[20,20]": (GREEN, "-.", "^"),
    "AA[20,50]": (GREEN, "--", "s"),
    "AA[20,100]": (GREEN, "--", "s"),
    "AA[100,-]": (PURPLE, "--", "X"),
}


def styles_of(runs: pd.DataFrame, colours: Mapping[str, str]) -> dict[str, Style]:
    """Return each method's style, by label.

    The user's `colours` come first, then those of sweeps, then the usual.
    """
    styles = _swept_styles(runs)
    taken = [*colours.values(), *(style["color"] for style in styles.values())]
    for label, (colour, dash, marker) in _usual_styles(runs).items():
        if label not in styles and (label in colours or _gaps([colour], taken)[0] >= MIN_COLOUR_GAP):
            styles[label] = _style(colour, dash, marker)
            taken.append(colour)
    free = _free_colours(taken, runs.label.nunique())
    dashes = Counter(style["linestyle"] for style in styles.values())
    markers = Counter(style["marker"] for style in styles.values())
    for label in runs.label.unique():
        if label not in styles:
            dash = min(_DASHES, key=dashes.__getitem__)
            marker = min(_MARKERS, key=markers.__getitem__)
            styles[label] = _style(next(free), dash, marker)
            dashes[dash] += 1
            markers[marker] += 1
    return styles | {label: styles[label] | {"color": colour} for label, colour in colours.items()}


def _style(colour: str, dash: str, marker: str) -> Style:
    return {"color": colour, "linestyle": dash, "marker": marker}


def _usual_styles(runs: pd.DataFrame) -> dict[str, tuple[str, str, str]]:
    """Return the usual style of each label that has one.

    A label that stands for several methods has none of theirs.
    """
    has_other_eta = runs.eta.notna() & (runs.eta != AATGS().parameters["eta"])
    methods = runs.method.mask(has_other_eta, runs.method + " " + runs.eta.map(short).astype(str))
    usual = {}
    for label, names in methods.groupby(runs.label, sort=False).unique().items():
        if label in _USUAL or len(names) > 1:
            name = label
        else:
            name = names[0]
        if name in _USUAL:
            usual[label] = _USUAL[name]
    return usual


def _swept_styles(runs: pd.DataFrame) -> dict[str, Style]:
    """Return styles for the settings of each method with swept numbers, coloured in the order of those
    numbers.
    """
    methods = runs.drop_duplicates("label")
    methods = methods.assign(numbers=methods.swept.map(_swept_numbers))
    methods = methods[methods.numbers.map(len) > 0].sort_values("numbers", kind="stable")
    sweeps = [labels for labels in methods.groupby(BASE_LABEL, sort=False).label.unique() if len(labels) > 1]
    styles = {}
    for k, labels in enumerate(sweeps):
        shares = np.linspace(0, 1, len(labels))
        for j, (label, share) in enumerate(zip(labels, shares, strict=True)):
            if len(labels) == runs.label.nunique():
                colour = to_hex(colormaps["viridis"](0.88 * share))
            else:
                colour = _shade(k, lightness=0.72 - 0.5 * share)
            styles[label] = _style(colour, _DASHES[k % len(_DASHES)], _MARKERS[(j + k) % len(_MARKERS)])
    return styles


def _swept_numbers(swept: Mapping[str, Any]) -> tuple[float, ...]:
    """Return the method's swept numbers. None stands for an unlimited m or d, and counts as infinite."""
    values = (math.inf if value is None else value for key, value in swept.items() if "." not in key)
    return tuple(value for value in values if type(value) in (int, float))


def _shade(hue: int, lightness: float) -> str:
    rounds, place = divmod(hue, len(_HUES))
    return to_hex(colorsys.hls_to_rgb((_HUES[place] + 0.037 * rounds) % 1, lightness, 0.7))


def _free_colours(taken: Sequence[str], count: int) -> Iterator[str]:
    """Yield `count` colours, each the first that stands out from all before it, or else the most unlike."""
    hues = range(max(count, 3 * len(_HUES)))
    candidates = [*_COLOURS, *(_shade(hue, lightness) for hue in hues for lightness in (0.5, 0.25, 0.68))]
    gaps = _gaps(candidates, taken).clip(max=MIN_COLOUR_GAP)
    for _ in range(count):
        colour = candidates[gaps.argmax()]
        gaps = np.minimum(gaps, _gaps(candidates, [colour]))
        yield colour


def _gaps(colours: Sequence[str], others: Sequence[str]) -> Array:
    """Return each colour's distance from the nearest of the others."""
    differences = to_rgba_array(colours)[:, None, :3] - to_rgba_array(others)[:, :3]
    return np.sqrt(differences**2 @ _SENSITIVITY).min(axis=1, initial=np.inf)
