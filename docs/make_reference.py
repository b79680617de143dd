"""Write reference.md from the code: python docs/make_reference.py"""

import inspect
import re
from pathlib import Path

import click

import aatgs_bench
from aatgs_bench.cli import main
from aatgs_bench.notation import short
from aatgs_bench.suite.config.model import DEFAULTS, PROBLEMS, config_model
from aatgs_bench.suite.config.settings import CONDITIONS

METHODS = {
    "Accelerator": ("next_iterate", "inner", "gram"),
    "Auto": ("step_map", "step", "reset", "next_problem"),
    "Problem": ("from_map", "accepts"),
    "Result": ("success",),
    "Comparison": ("summary", "history", "plot", "profile", "save"),
}


def described(name, thing):
    call = ""
    if callable(thing) and name not in ("Status", "Result", "Iterate", "Comparison"):
        parameters = [
            p for p in inspect.signature(thing).parameters.values() if p.name not in ("self", "unknown")
        ]
        call = str(inspect.Signature([p.replace(annotation=p.empty) for p in parameters]))
    text = re.sub(r"\n\nExample:.*", "", inspect.getdoc(thing), flags=re.DOTALL)
    if name == "Status":
        text += f" One of: {', '.join(thing)}."
    return f"{name}{call}\n" + "".join(f"    {line}".rstrip() + "\n" for line in text.splitlines())


def table(header, rows):
    return "\n".join(f"| {' | '.join(row)} |" for row in [header, ["---"] * len(header), *rows])


def parts():
    yield "# Reference\n\nThis page is generated from the code by `docs/make_reference.py`.\n\n## Python"
    yield "`AA`, `AATGS` and `FixedPoint` have the same four methods as `Auto`."
    for name in aatgs_bench.__all__:
        thing = getattr(aatgs_bench, name)
        members = [described(f"{name}.{each}", getattr(thing, each)) for each in METHODS.get(name, ())]
        yield f"### {name}\n\n```text\n" + "\n".join([described(name, thing), *members]) + "```"
    yield "## Commands"
    for name, command in main.commands.items():
        context = click.Context(
            command, info_name=f"aatgs-bench {name}", terminal_width=110, **main.context_settings
        )
        yield f"### {name}\n\n```text\n{command.get_help(context)}\n```"
    yield "## Keys of a config"
    rows = []
    for key, field in config_model().model_fields.items():
        if key in CONDITIONS:
            rows += [
                [f"`{key}.{name}`", part.description] for name, part in CONDITIONS[key].model_fields.items()
            ]
        else:
            rows.append([f"`{key}`", field.description])
    yield table(["key", "meaning"], rows)
    yield "## Methods of a config"
    yield "Each also takes `label`, `sweep`, `tuned_on` and `hints`."
    yield "Those with a step take `safeguard` and `beta_factor`."
    yield "`python` takes `factory` or `solver`."
    options = {name: ", ".join(f"{k}: {short(v)}" for k, v in own.items()) for name, own in DEFAULTS.items()}
    yield table(
        ["method", "options, with their defaults"], [[f"`{name}`", text] for name, text in options.items()]
    )
    yield "## Problems of a config"
    rows = [
        [
            f"`{name}`",
            f"`{field.alias or key}`",
            "required" if field.is_required() else short(field.default),
            field.description or "",
        ]
        for name, spec in PROBLEMS.items()
        for key, field in spec.model_fields.items()
    ]
    yield table(["problem", "key", "default", "meaning"], rows)


def reference():
    return "\n\n".join(parts()) + "\n"


if __name__ == "__main__":
    Path(__file__).with_name("reference.md").write_text(reference(), encoding="utf-8")
