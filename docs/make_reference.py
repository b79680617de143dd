"""Write reference.md from the code: python docs/make_reference.py"""

import inspect
import re
from pathlib import Path

import click

import aatgs_bench
from aatgs_bench.cli import main
from aatgs_bench.notation import short
from aatgs_bench.report import parting
from aatgs_bench.solvers import isolation, neighbourhood, recovery
from aatgs_bench.solvers.auto import (
    backtracking,
    checkpoint,
    direction,
    relaxation,
    trust_region,
    window_control,
)
from aatgs_bench.solvers.constraints import objective, steering
from aatgs_bench.solvers.reuse import recycler
from aatgs_bench.solvers.reuse.store import MAX_WAY_GROWTH
from aatgs_bench.solvers.termination import accuracy, conservation, entries, growth
from aatgs_bench.suite.config import document, planning, settings
from aatgs_bench.suite.config.model import DEFAULTS, PROBLEMS, config_model
from aatgs_bench.suite.running import fingerprint
from aatgs_bench.suite.storage import columns, saving, store

#: The members that are shown of each class. Those of `Comparison` are all shown.
MEMBERS = {
    "Accelerator": ("next_iterate", "inner", "gram"),
    "Auto": ("step_map", "step", "reset", "next_problem"),
    "Problem": ("from_map", "accepts"),
    "Result": ("success",),
    "Comparison": [name for name in vars(aatgs_bench.Comparison) if not name.startswith("_")],
}
#: Users are given these, and do not make them.
RETURNED = ("Status", "Result", "Iterate", "Comparison")

EXIT_CODES = {
    "0": "every run finished, converged or not",
    "1": "a run raised, a check failed, or a file could not be written",
    "2": "bad usage or input, such as a mistake in a config or a folder without results",
    "130, 143": "the command was ended by Ctrl-C, or by SIGTERM",
}

#: The meaning of each column that every summary has.
SUMMARY = {
    "run_id": "the run's number, which joins the three files",
    "experiment": "the name of its experiment",
    "label": "the method's name in figures and tables",
    "problem": "the problem's name",
    "method": "the method in the paper's notation, such as `AA[5,-]`",
    "m": "the window. It is null for no limit, or if the method has no such option",
    "d": "the restart length, or null in the same way",
    "beta": "the β that the method ran with",
    "eta": "AATGS's restart threshold",
    "C": "the constant in AATGS's bound on rounding errors",
    "monitor": "what AATGS compares with η",
    "rtol": "the relative tolerance",
    "atol": "the absolute tolerance",
    "max_iterations": "the budget",
    "seed": "the run's seed",
    "status": "a [solver's status](stopping.md#the-status); or `wrong` at an answer that the problem "
    "does not want; or `timeout` or `error`, which keep their history so far",
    "message": "why the run ended, in words",
    "iterations": "the last iteration",
    "evaluations": "the calls of f",
    "restarts": "how often the method restarted",
    "residual_norm": "the last ‖f‖",
    "seconds": "the time of the method and of f",
    "problem_id": "equal for runs of one problem. It is a digest of the problem's parameters, its variation "
    "and the content of its files, and not of the seed or the stopping test",
    "method_name": "the method without its numbers, such as `AA`",
    "base_label": "the label without the swept options",
    "varied_options": "the method's options that are swept",
    "swept_options": "those of them that the method's own entry sweeps",
    "tuned_on": "the ids of the problems that the method was tuned on",
    "stop.metric": "the metric that the run was judged by, if it was not ‖f‖",
    "least_residual_norm": "the smallest ‖f‖",
    "given": "[what the method was given](configs.md#what-a-method-is-given)",
    "answer_sketch": "a digest of the final x, its norm and three projections of it",
    "problem_size": "the length of x",
    "object_digest": "a digest of the attributes of a method that `compare` was given as an object",
}
OPTIONAL_SUMMARY = {
    "problem.NAME": "each parameter of the problem",
    "method.NAME": "any other option of the method, and each default of a method of your own",
    "vary.NAME": "each key of `vary` that is set",
    "timeout": "`stop.timeout`, if it is set",
    "objective_calls": "the calls of the objective, if the problem has one",
    "vectors": "with `memory: true`, the most that the method held, in multiples of x",
    "asymmetry": "with `asymmetry: true`, an estimate of ‖J - Jᵀ‖ / ‖J‖ at the answer",
    "NAME": "each entry of the problem's `summary`, such as `family` or `dataset`",
}
HISTORY = {
    "run_id": "as in the summary",
    "experiment": "as in the summary",
    "label": "as in the summary",
    "iteration": "from 0",
    "residual_norm": "‖f‖ at this iterate",
    "restarted": "whether the step from it restarted",
    "seconds": "the time so far",
}
OPTIONAL_HISTORY = {
    "NAME": "each metric of the problem, and each diagnostic of the method. A diagnostic whose name is taken "
    "has `method.` before it",
}
METADATA = {
    "format_version": str(store.FORMAT_VERSION),
    "batch": "an identifier that the three files share, so that a mix of two results shows",
    "config": "an equivalent config, with every default written out",
    "quick": "whether the quick sizes were used",
    "incomplete": "after an interruption, how many runs are missing",
    "timed_apart": "whether the runs were timed by several commands or machines",
    "environment": "the versions, git commit, CPU, BLAS and threads of the machine that ran the command",
    "packages": "the version of each package that the runs imported",
    "code": "a digest of the code of aatgs-bench that decides the numbers",
    "files": "the digest of each file that the config names, and of each module of yours",
    "fingerprints": "a digest of the fingerprints of your problems",
    "named": "the file that each name in the config stands for",
    "places": "where each file was, from the working folder",
    "verbatim": 'the places in the config at which "inf" is text, and not a number',
}

#: The numbers of the conditions are those of stopping.md.
SOLVE_THRESHOLDS = {
    "1. accuracy, with no tolerance": f"‖f‖ ≤ {short(accuracy.RTOL)} · slope · ‖x‖. For a map the slope "
    f"counts as 1 at most, and g may move x by {short(accuracy.MAX_MAP_RESIDUAL)} ‖x‖ at most",
    "3. growth": f"An entry fails if it grows by over {short(growth.MIN_RATE)} of itself in each of "
    f"{growth.PLAIN_STEPS} plain steps. The search for a stable point may take {recovery.SEARCH_FACTOR} "
    f"times the evaluations so far, and at least {recovery.MIN_SEARCH}",
    "4. the entries of a map": f"Each f_i is at most {short(entries.TOLERANCE)} of x_i, or "
    f"{short(entries.TOLERANCE * entries.PEAK_SHARE)} of the largest that x_i has been, or is only noise",
    "4. the entries in `solve`": f"Each f_i is at most {short(entries.TOLERANCE / entries.PEAK_SHARE)} of "
    f"the largest that it has been, or {short(entries.TOLERANCE)} of its terms, or is only noise",
    "5. totals": "The sums over each array and along each axis are checked. With up to "
    f"{conservation.MAX_UNKNOWNS} unknowns, and more evaluations than unknowns, so are weighted sums",
    "isolation": f"The second solve starts {neighbourhood.MIN_SHARE:.0%} of the way back to x0, or up to "
    f"{neighbourhood.MAX_SHARE:.0%} if the answer is inexact. That move must shrink to "
    f"{short(neighbourhood.SHRINKAGE)} of itself, within twice the evaluations so far or "
    f"{isolation.MIN_STEPS}, or longer while it keeps halving",
    "`objective`": f"{len(objective.SHARES)} lengths of a step are tried before the plain step",
    "`bounds`, and signs": f"An entry keeps {steering.MARGIN:.0%} of its distance from the bound",
    "`Reuse`": f"It keeps at most {recycler.MAX_PAIRS} pairs and {recycler.MAX_BYTES / 1e6:g} MB. Until they "
    f"have proved accurate, they may move x by {recycler.MAX_UNPROVEN_MOVE:.0%} of its length. Isolation is "
    f"checked again if a solve travels {MAX_WAY_GROWTH} times as far as the one that was checked",
}
#: The numbers of the rules are those of auto.md.
AUTO_THRESHOLDS = {
    "1. the window": f"It starts at {window_control.MAX_CHEAP_ENTRIES:,} / n pairs for n unknowns, but from "
    f"{window_control.MIN_DEPTH} to {window_control.MAX_FIRST_DEPTH}. "
    f"It grows to {window_control.MAX_DEPTH}, or to as "
    f"many as fit in {window_control.MAX_BYTES / 1e6:g} MB",
    "2. dropping pairs": f"The bound may reach {window_control.MAX_GROWTH}, or "
    f"{window_control.MAX_GROWTH_IF_DEEP:,} in a window that has grown. A symmetric problem is exempt",
    "3. β": f"It is at most {relaxation.MAX_SLOPE} over the steepest ‖Δf‖ / ‖Δx‖ of the last "
    f"{relaxation.SLOPES_REMEMBERED} steps",
    "4. shortening": f"A step is cut to {backtracking.SHARE:.0%}, up to {backtracking.MAX_TRIES} times. A "
    f"leap is {backtracking.MAX_LEAP} times as long as the recent steps",
    "5. stagnation": f"‖f‖ has not fallen to {checkpoint.MAX_GAIN_RATIO:.0%} in "
    f"{checkpoint.MAX_STAGNANT_STEPS} steps",
    "7. a stall": f"‖f‖ has had no new least value in {direction.MAX_STALL} steps",
    "9. positive entries": f"Each stays within a factor of {trust_region.MAX_FACTOR} of the plain "
    "step's value",
}
SUITE_THRESHOLDS = {
    "a config": f"It may have {document.MAX_BYTES / 1e6:g} MB, {document.MAX_DEPTH} levels of nesting, "
    f"{document.MAX_VALUES:,} values with its aliases expanded, and {planning.MAX_RUNS:,} runs",
    "a logarithmic sweep": f"It may have {settings.MAX_SWEPT:,} values",
    "the check of memory": "It is for one run at a time, and does not cover your own Python problems",
    "`.previous`": f"`run` tells you how to clear it once it holds {saving.MAX_UNMENTIONED_BYTES / 1e6:g} MB",
    "a fingerprint": "In double precision, values agree if they differ by under "
    f"{2 ** (-52 * fingerprint.TOLERANCE_EXPONENT):.0e} of their size",
    "the first residuals, in `diff` and `plot --with`": "They differ if they are apart by over "
    f"{short(parting.MAX_START_GAP)} of their size",
    "runs that part suddenly": f"The gap grows {parting.SMALL_JUMP:,.0f}-fold in one step",
}


def described(name, thing):
    """A signature and a docstring, without its example."""
    call = ""
    if callable(thing) and name not in RETURNED:
        parameters = inspect.signature(thing).parameters.values()
        shown = [each for each in parameters if each.name not in ("self", "unknown")]
        call = str(inspect.Signature([each.replace(annotation=each.empty) for each in shown]))
    text = re.sub(r"\n\nExamples?:.*", "", inspect.getdoc(thing), flags=re.DOTALL)
    return f"{name}{call}\n" + "".join(f"    {line}".rstrip() + "\n" for line in text.splitlines())


def table(header, rows):
    return "\n".join(f"| {' | '.join(row)} |" for row in [header, ["---"] * len(header), *rows])


def glossary(heading, meanings):
    return table([heading, "meaning"], [[f"`{name}`", meaning] for name, meaning in meanings.items()])


def default_of(field):
    """Nothing, if it depends on the method or the problem."""
    if field.is_required():
        return "required"
    return "" if field.default_factory else short(field.default)


def python_names():
    yield "## Python"
    yield "`AA`, `AATGS` and `FixedPoint` have the same four methods as `Auto`."
    for name in aatgs_bench.__all__:
        thing = getattr(aatgs_bench, name)
        members = [described(f"{name}.{each}", getattr(thing, each)) for each in MEMBERS.get(name, ())]
        yield f"### {name}\n\n```text\n" + "\n".join([described(name, thing), *members]) + "```"


def commands():
    yield "## Commands"
    for name, command in main.commands.items():
        context = click.Context(
            command, info_name=f"aatgs-bench {name}", terminal_width=110, **main.context_settings
        )
        yield f"### {name}\n\n```text\n{command.get_help(context)}\n```"
    yield "### Exit codes"
    yield table(["code", "meaning"], EXIT_CODES.items())


def config():
    yield "## Keys of a config"
    fields = config_model().model_fields
    keys = {}
    for key in dict.fromkeys(["experiments", "extends", *settings.KEYS]):
        if key in settings.CONDITIONS:
            keys |= {f"{key}.{name}": part for name, part in settings.CONDITIONS[key].model_fields.items()}
        else:
            keys[key] = fields[key]
    rows = [[f"`{key}`", default_of(field), field.description] for key, field in keys.items()]
    yield table(["key", "default", "meaning"], rows)

    yield "## Methods of a config"
    yield (
        "Each also takes `label`, `sweep`, `tuned_on` and `hints`. Those with a step take `safeguard` and "
        "`beta_factor`. `python` takes `factory` or `solver`."
    )
    rows = []
    for name, defaults in DEFAULTS.items():
        rows.append([f"`{name}`", ", ".join(f"{key}: {short(value)}" for key, value in defaults.items())])
    yield table(["method", "options, with their defaults"], rows)

    yield "## Problems of a config"
    rows = []
    for name, spec in PROBLEMS.items():
        for key, field in spec.model_fields.items():
            rows.append([f"`{name}`", f"`{field.alias or key}`", default_of(field), field.description or ""])
    yield table(["problem", "key", "default", "meaning"], rows)


def stored_files():
    yield "## Stored files"
    yield (
        "A config's folder holds three Parquet files. Every later release opens them, and a release "
        "refuses a newer format. `load_results` gives older results the columns and keys that they lack. "
        "No file holds an absolute path, a user name, a host name or anything pickled."
    )
    yield "### The summary"
    yield "`summary.parquet` has a row for each run."
    yield glossary("column", {name: SUMMARY[name] for name in columns.SUMMARY} | OPTIONAL_SUMMARY)
    yield "### The history"
    yield (
        "`history.parquet` has a row for each iteration. With `compact: true`, a history keeps its first 100 "
        "values and its last in full, and three digits of the others."
    )
    yield glossary("column", {name: HISTORY[name] for name in columns.HISTORY} | OPTIONAL_HISTORY)
    yield "### The fields"
    yield (
        "`fields.parquet` has a row for each array that a figure needs. Its columns are `run_id`, `name`, "
        "`shape`, and `values` in single precision."
    )
    yield "### The metadata"
    yield "Each file has JSON in its Parquet metadata, under the key `aatgs_bench`."
    yield glossary("key", METADATA)


def reference():
    parts = [
        "# Reference",
        "This page is generated from the code by `docs/make_reference.py`.",
        *python_names(),
        *commands(),
        *config(),
        *stored_files(),
        "## Thresholds",
        "For [when a solve stops](stopping.md#the-conditions), in double precision, and for its hints:",
        table(["of", "threshold"], SOLVE_THRESHOLDS.items()),
        "For [the rules of `Auto`](auto.md#the-rules):",
        table(["of", "threshold"], AUTO_THRESHOLDS.items()),
        "For configs and commands:",
        table(["of", "threshold"], SUITE_THRESHOLDS.items()),
    ]
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    Path(__file__).with_name("reference.md").write_text(reference(), encoding="utf-8")
