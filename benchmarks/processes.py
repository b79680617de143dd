"""The time and the peak memory of a whole process."""

import os
import subprocess
import sys
from time import perf_counter
from typing import NamedTuple


class Cost(NamedTuple):
    seconds: float
    peak: int  # bytes, of the process or of its largest child


def python(*arguments: object, **environment: str) -> Cost:
    start, command = perf_counter(), [sys.executable, *map(str, arguments)]
    process = subprocess.Popen(command, env=os.environ | environment, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    return Cost(perf_counter() - start, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024))


def command(*arguments: object) -> Cost:
    return python("-m", "aatgs_bench", *arguments)
