"""Fonts for users' text in scripts that Matplotlib's own font lacks."""

from contextlib import suppress
from functools import cache

from matplotlib.font_manager import findfont, findSystemFonts, fontManager, get_font

USUAL = "DejaVu Sans"


def fallbacks(text: str) -> list[str]:
    """Return the installed families that the text needs besides the usual one."""
    return [family for family in dict.fromkeys(map(_family, text)) if family and family != USUAL]


def missing(text: str) -> str:
    """Return the characters that no installed font has."""
    return "".join(sign for sign in dict.fromkeys(text) if _family(sign) is None)


@cache
def _family(sign: str) -> str | None:
    if sign.isascii() or get_font(findfont(USUAL)).get_char_index(ord(sign)):
        return USUAL
    return next((family for family, codes in _installed() if ord(sign) in codes), None)


@cache
def _installed() -> list[tuple[str, set[int]]]:
    found = []
    for path in sorted(findSystemFonts()):
        with suppress(OSError, RuntimeError, ValueError):  # damaged, or made of bitmaps
            font = get_font(path)
            if "last" not in font.family_name.lower():  # Last Resort has a box for every character
                fontManager.addfont(path)  # Matplotlib's own list may be older than the font
                found.append((font.family_name, set(font.get_charmap())))
    return found
