"""The errors for input that the user can put right."""

import difflib
from collections.abc import Iterable


class InputError(Exception):
    """A bad config, data file or results folder. The message names the place, the cause and the way out."""


class ParameterError(ValueError):
    """An argument that makes no sense. `parameter` is its name."""

    def __init__(self, parameter: str, expected: str, value: object) -> None:
        super().__init__(parameter, expected, value)
        self.parameter = parameter

    def __str__(self) -> str:
        return "{} must be {}, not {!r}".format(*self.args)


def suggest(word: str, known: Iterable[str], lists: bool = False) -> str:
    """Offer the nearest of the `known` words. List them if none is near, or if it always `lists`."""
    spelling = {option.lower(): option for option in known}
    close = difflib.get_close_matches(word.lower(), spelling, n=1)
    guess = f'Did you mean "{spelling[close[0]]}"? ' if close else ""
    if guess and not lists:
        return guess.rstrip()
    options = list(spelling.values())
    if not options:
        return "There are none to choose from."
    return f"{guess}Choose from: {', '.join(options[:20])}{', …' if len(options) > 20 else '.'}"
