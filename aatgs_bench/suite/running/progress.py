"""Show what is running and how long the rest may take: live on a terminal, and elsewhere now and then."""

import shutil
import sys
import textwrap
import threading
from collections.abc import Mapping
from datetime import timedelta
from time import monotonic
from typing import Self

from rich.console import Console
from rich.live import Live
from rich.text import Text

from .worker import interrupts_held

MIN_PAUSE = 5.0  # seconds before the first plain line
MAX_PAUSE = 60.0  # which the pauses double up to
MAX_SHOWN = 8  # runs under way


class Progress:
    """Shows the progress of the runs with these `titles`, by key. Any thread may call its methods."""

    def __init__(self, name: str, titles: Mapping[str, str]) -> None:
        self._name = name
        self._titles = titles
        self._done = 0
        self._began = monotonic()
        self._running: dict[str, str] = {}
        self._ended = threading.Event()
        self._live: Live | None = None

    def __enter__(self) -> Self:
        console = Console(stderr=True)
        with interrupts_held():
            if console.is_terminal and not console.is_jupyter:
                self._live = Live(console=console, get_renderable=self._text, transient=True)
                self._live.start()  # it also moves what is printed meanwhile above itself
            else:
                threading.Thread(target=self._print_now_and_then, daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self._ended.set()
        if self._live:
            self._live.stop()

    def report(self, key: str, state: str) -> None:
        """Note how far a run has come."""
        self._running[key] = f"{self._titles[key]}: {state}"

    def finish(self, key: str) -> None:
        """Note that a run has ended."""
        self._running.pop(key, None)
        self._done += 1

    def _lines(self) -> list[str]:
        head = f"{self._name}: {self._done:,} of {len(self._titles):,} runs done"
        if self._done:
            seconds_each = (monotonic() - self._began) / self._done
            head += (
                f", about {timedelta(seconds=round(seconds_each * (len(self._titles) - self._done)))} left"
            )
        return [head, *list(self._running.values())[:MAX_SHOWN]]

    def _text(self) -> Text:
        return Text("\n  ".join(self._lines()), no_wrap=True, overflow="ellipsis")

    def _print_now_and_then(self) -> None:
        pause = MIN_PAUSE
        while not self._ended.wait(pause):
            line = textwrap.shorten(
                "; ".join(self._lines()),
                shutil.get_terminal_size().columns,
                placeholder=" …",
                break_on_hyphens=False,
            )
            sys.stderr.write(line + "\n")
            sys.stderr.flush()
            pause = min(2 * pause, MAX_PAUSE)
