"""Show what is running and how long the rest may take: live on a terminal, and elsewhere now and then."""

import sys
import threading
from collections.abc import Mapping
from datetime import timedelta
from time import monotonic
from typing import Self

from rich.console import Console
from rich.live import Live
from rich.text import Text

from .recorder import Rows
from .runner import News, Tell
from .worker import interrupts_held

FIRST, LONGEST = 5.0, 60.0  # seconds before the first plain line; the pauses then double up to the second
MAX_SHOWN = 8


class Progress:
    """Of the runs with these `titles`, by key. Its methods may be called from any thread."""

    def __init__(self, name: str, titles: Mapping[str, str]) -> None:
        self._name, self._titles, self._done, self._began = name, titles, 0, monotonic()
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

    def report(self, key: str, rows: Rows) -> None:
        norms = rows.get("residual_norm")
        state = f"iteration {len(norms) - 1:,}, residual {norms[-1]:.2e}" if norms else "starting"
        self._running[key] = f"{self._titles[key]}: {state}"

    def listener(self, key: str) -> Tell:
        """For a run in this process."""
        norms: list[float] = []
        self.report(key, {})

        def hear(news: News) -> None:
            if isinstance(news, dict):
                norms.extend(news.get("residual_norm", ()))
                self.report(key, {"residual_norm": norms})

        return hear

    def finish(self, key: str) -> None:
        self._running.pop(key, None)
        self._done += 1

    def _lines(self) -> list[str]:
        spent, left = monotonic() - self._began, len(self._titles) - self._done
        estimate = f", about {timedelta(seconds=round(spent / self._done * left))} left" if self._done else ""
        head = f"{self._name}: {self._done:,} of {len(self._titles):,} runs done{estimate}"
        return [head, *list(self._running.values())[:MAX_SHOWN]]

    def _text(self) -> Text:
        return Text("\n  ".join(self._lines()), no_wrap=True, overflow="ellipsis")

    def _print_now_and_then(self) -> None:
        pause = FIRST
        while not self._ended.wait(pause):
            sys.stderr.write("; ".join(self._lines()) + "\n")
            sys.stderr.flush()
            pause = min(2 * pause, LONGEST)
