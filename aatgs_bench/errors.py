"""The errors for input that the user can put right."""

import difflib
from collections.abc import Iterable

MAX_LISTED = 20  # choices in a message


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
    """Return a sentence that offers the `known` word nearest to `word`, or lists them if none is near.

    With `lists`, the list follows the offer too.
    """
    spelling = {option.lower(): option for option in known}
    close = difflib.get_close_matches(word.lower(), spelling, n=1)
    options = list(spelling.values())
    if not options:
        return "There are none to choose from."
    if len(options) > MAX_LISTED:
        choices = f"Choose from: {', '.join(options[:MAX_LISTED])}, …"
    else:
        choices = f"Choose from: {', '.join(options)}."
    if not close:
        return choices
    guess = f'Did you mean "{spelling[close[0]]}"?'
    if lists:
        return f"{guess} {choices}"
    return guess
