"""The error for input that the user can put right."""

import difflib
from collections.abc import Iterable


class InputError(Exception):
    """A bad config, data file or results folder. The message names the place, the cause and the way out."""


def suggest(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest of the `known` words or, if none is near, lists them."""
    spelling = {option.lower(): option for option in known}
    if close := difflib.get_close_matches(word.lower(), spelling, n=1):
        return f'Did you mean "{spelling[close[0]]}"?'
    options = list(spelling.values())
    if not options:
        return "There are none to choose from."
    return f"Choose from: {', '.join(options[:20])}{', …' if len(options) > 20 else '.'}"
