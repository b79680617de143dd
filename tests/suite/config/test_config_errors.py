"""A bad config gets its place, its cause and exit code 2, before anything runs."""

from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[3] / "examples"
GOOD = "problem: bratu\nmethods:\n  - auto\n"
BOMB = "a0: &a0 [x, x]\n" + "".join(f"a{k + 1}: &a{k + 1} [{f'*a{k}, ' * 9}]\n" for k in range(20))
MISTAKES = [
    (GOOD + "  - {method: aatgs, etta: 1}", 'my.yaml:4: methods[1]: unknown key "etta". Did you mean "eta"?'),
    (GOOD + "seed: 3", 'my.yaml:4: unknown key "seed". Did you mean "seeds"?'),
    (GOOD + "rtol: 1e-3", 'Did you mean "stop.rtol"?'),
    (GOOD + "beta: 1\nbeta: 2", 'my.yaml:5: duplicate key "beta", first given at my.yaml:4'),
    (GOOD + "beta: 1\nBeta: 2", 'duplicate key "beta"'),
    (GOOD + "beta: 0,5", 'my.yaml:4: beta: "0,5" is not a number. Use a decimal point'),
    (GOOD + "beta: 0", "my.yaml:4: beta: beta must be a finite real number other than zero"),
    (GOOD + "stop: {max_iterations: -1}", "my.yaml:4: stop.max_iterations: max_iterations must be"),
    (GOOD + "sweep: {problem.omega: [1]}", 'my.yaml:4: sweep: unknown key "problem.omega"'),
    (GOOD + "quick: {problem.size: 1}", 'my.yaml:4: quick: unknown key "problem.size"'),
    (GOOD + "  - AATGS[0,-]", "my.yaml:4: methods[1]: m must be a whole number of at least 1"),
    (GOOD + "  - ATGS[3,-]", 'my.yaml:4: methods[1]: unknown method "ATGS[3,-]". Did you mean "AATGS"?'),
    (GOOD + "  - {method: aa, eta: 1}", "AA has no eta; that is an option of AATGS"),
    ("problem:\n  bratu:\n    n: 10\nmethods: [auto]", 'Write "name: bratu" beside its parameters'),
    ("problem: {name:bratu}\nmethods: [auto]", "Put a space after the colon"),
    ("problem: {name: bratu, lambda: 0,5}\nmethods: [auto]", "Write numbers with a decimal point"),
    (GOOD + "sweep:\n  beta: 0.1, 0.5", "Several values go in brackets"),
    ('problem: {name: logistic, data: "C:\\Users\\x.csv"}', "a backslash starts an escape"),
    (
        GOOD + "  - {method: AA[5,20]}",
        'my.yaml:4: inside [...] or {...}, a method with brackets needs quotes: "AA[5,20]"',
    ),
    (
        "problem: bratu\nmethods: [auto, AA[5,20]]",
        "my.yaml:2: inside [...] or {...}, a method with brackets needs quotes",
    ),
    ("problem: bratu\nmethods:\n\t- auto", "my.yaml:3: the line is indented with a tab"),
    (
        "problem: brattu\nmethods: [auto]",
        'my.yaml:1: problem: unknown problem "brattu". Did you mean "bratu"?',
    ),
    ("problem: {name: bratu, n: 2.5}\nmethods: [auto]", "my.yaml:1: problem.n: n must be a whole number"),
    (
        "problem: {name: linear, matrix: A.mtx}\nmethods: [auto]",
        'my.yaml:1: problem.matrix: there is no file "A.mtx"',
    ),
    (f"```yaml\n{GOOD}```", "my.yaml:1: this line is Markdown"),
    ("problem: bratu", '"methods" is missing'),
    ("", '"problem" is missing'),
    (GOOD + "beta: !!python/object/apply:math.sqrt [4]", "are not supported"),
    (GOOD + "#" * 1_000_000, "over the limit of 1 MB"),
    (BOMB, "with its aliases expanded"),
    ("a: " + "[" * 40, "nested more than"),
    ("a: " + "[" * 400_000 + "]" * 400_000, "my.yaml:1: the config is nested more than 30 deep"),
    ("- " * 400_000, "the config is nested more than 30 deep"),
    ("? " + "sweep." * 10_000 + "m\n: 1", "my.yaml:1: this key is longer than 300 characters"),
    ("a: &a [*a]", "is nested more than 30 deep"),
    (GOOD + "name: *mine", "my.yaml:4: a word that starts with * refers to no anchor"),
    (GOOD + "stop: {max_iterations: 1.000}", 'stop.max_iterations: "1.000" is ambiguous'),
    (GOOD + "  - {method: aa, d: 2.500}", "Write a whole number with no point, as in 2500"),
    ("problem: {name: bratu, n: 10.000}\nmethods: [auto]", '"10.000" is ambiguous'),
    (GOOD + "sweep: {repeats: [1, 2]}", "repeats cannot be swept"),
    (GOOD + "seeds: [1, -2]", 'seeds[1]: seeds must be greater than or equal to 0, not "-2"'),
    (GOOD + "plot: maybe", 'plot must be true or false, not "maybe"'),
    (GOOD + "seeds: 100001", "over 100,000 runs"),
    ("problem: {name: bratu, n: 1e6}\nmethods: [auto]", "GB of memory"),
    ("problem: {name: bratu, n: 1000}\nmethods: [hybr]\nstop: {max_iterations: 1e7}", "about 12,000 GB"),
    ("problem: {name: h_equation, n: 1e7}\nmethods: [auto]", "GB of memory"),
]


@pytest.mark.parametrize(("text", "message"), MISTAKES, ids=[message for _, message in MISTAKES])
def test_a_mistake_is_named(write, bench, text, message):
    assert message in bench("run", write("good.yaml", GOOD), write("my.yaml", text), code=2)
    assert not Path("results").exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run", "brattu"], 'Did you mean "bratu"?'),
        (["run", "bratu", "--set", "problem.n"], "write KEY=VALUE"),
        (["run", "bratu", "--set", "etta=1"], '--set etta=1: unknown key "etta". Did you mean "eta"?'),
        (["run", "bratu", "--set", "problem.n=0"], "--set problem.n=0: n must be"),
        (["run", "bratu", "--set", "sweep.seeds=[1, 2]"], "seeds cannot be swept, as it is a list already"),
        (["run", "bratu", "--jobs", "0"], "at least 1"),
        (["run", "bratu", "problem.n=5"], "write --set problem.n=5"),
        (["run", EXAMPLES / "drift.mtx"], "this is not a config"),
        (["plot"], "holds no results"),
    ],
)
def test_bad_usage_is_named(bench, arguments, message):
    assert message in bench(*arguments, code=2)


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        (GOOD + "stop: {rtol: 1e6}", "my.yaml:4: stop.rtol: with rtol = 1e6, the start itself passes"),
        (GOOD + "vary: {draw: 3}", "my.yaml:4: vary.draw: this has no effect"),
        (GOOD + "eta: 10", "my.yaml:4: eta: this has no effect"),
        (
            "problem: {name: logistic, target: y}\nmethods: [auto]",
            "my.yaml:1: problem.target: target has no effect",
        ),
    ],
)
def test_a_likely_slip_gets_a_warning_and_no_error(write, bench, content, warning):
    assert f"Warning: {warning}" in bench("run", write("my.yaml", content), "--dry-run")
