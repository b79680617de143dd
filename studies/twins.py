"""Judge the paper's claims on twins of its runs, in which the last bit of f moves at random.

python -m studies.twins results/twins.csv
"""

import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

import pandas as pd

from aatgs_bench.paper import SECTIONS
from aatgs_bench.paper.verdicts import NOT_CHECKED, REPRODUCED, judge_all
from aatgs_bench.report.stored import open_results

TWINS = 10
FEWER = {"navier_stokes": 1}  # it takes longer than all the others together


def verdicts(twin):
    configs = [each.config for each in SECTIONS if twin < FEWER.get(each.config, TWINS)]
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "aatgs_bench", "run", *configs, "--jobs", "-1", "--results", folder]
        subprocess.run(
            [*command, "--set", f"vary={{rounding: true, draw: {twin}}}"], check=True, capture_output=True
        )
        return [each for each in judge_all(open_results(Path(folder))) if each.outcome != NOT_CHECKED]


if __name__ == "__main__":
    holds, judged = Counter(), Counter()
    for twin in range(TWINS):
        for verdict in verdicts(twin):
            holds[verdict.key] += verdict.outcome == REPRODUCED
            judged[verdict.key] += 1
        print(f"twin {twin + 1} of {TWINS}", flush=True)
    rows = [[key, holds[key], count] for key, count in judged.items()]
    pd.DataFrame(rows, columns=["claim", "holds in", "of"]).to_csv(sys.argv[1], index=False)
