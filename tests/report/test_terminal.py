"""What the commands print fits the terminal, with no word or number split."""

import numpy as np
import pytest
from rich.cells import cell_len

from aatgs_bench.cli.terminal import print_table

WORDS = ["4002.0", "max_iterations", "AATGS[3,-],", "no", "restart", "1.23e-11", "收敛", "a" * 17, "7"]


@pytest.fixture
def pipe(monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")


def widest(text):
    return max(map(cell_len, text.splitlines()))


@pytest.mark.parametrize("seed", range(30))
def test_any_table_fits_any_terminal_and_keeps_its_words(capsys, monkeypatch, seed):
    random = np.random.default_rng(seed)
    width = random.integers(34, 120)
    monkeypatch.setenv("COLUMNS", str(width))
    columns = random.integers(2, 10)
    header, *rows = [
        [" ".join(random.choice(WORDS, random.integers(1, 5))) for _ in range(columns)] for _ in range(5)
    ]
    print_table("", header, rows, grouped=seed % 2)
    output = capsys.readouterr().out
    assert widest(output) <= width
    assert {word.rstrip(":;") for word in output.split()} <= set(WORDS)
    for word in WORDS:
        assert output.count(word) >= sum(cell.count(word) for row in rows for cell in row[1:])


def test_the_first_command_prints_one_short_table(bench, pipe):
    output = bench("run", "bratu", "--quick")
    assert len(output.splitlines()) <= 25
    assert widest(output) <= 80
    assert "ratio" not in output.split()


def test_many_starts_of_one_problem_get_a_row_for_each_method(bench, write, pipe):
    text = "problem: {name: h_equation, n: 9}\nvary: {start: 0.1}\nseeds: 4\nmethods: [aa, fixed-point]"
    output = bench("run", write("my.yaml", text))
    assert widest(output) <= 80
    (row,) = (line for line in output.splitlines() if line.startswith("fixed-point"))
    assert "4 of 4" in row
    assert " to " in row


def test_list_and_verify_fit(bench, pipe):
    listed = bench("list")
    assert listed.splitlines()[2].startswith("bratu")
    bench("run", "h_equation")
    assert widest(listed + bench("verify")) <= 80
