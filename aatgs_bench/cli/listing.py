"""What `list` does."""

import inspect
import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import takewhile

from ..notation import short
from ..paper import SECTIONS
from ..problems import gallery
from ..problems.field.cases import CASES
from ..suite.config.model import DEFAULTS, PROBLEMS, SHIPPED
from ..suite.config.planning import shipped_configs
from .terminal import print_table, say


def list_all() -> None:
    """Print the shipped configs, and all that a config can name."""
    lists = {
        "Shipped configs": (["name", "what it runs"], _configs()),
        "Methods (beta defaults to the problem's)": (["name", "what it is, and its defaults"], _methods()),
        "Problems": (["problem", "key", "default", "meaning"], _problems()),
        "Cases of the problem field": (["family", "cases", "what they are"], _families()),
        f"The gallery: {{name: python, factory: {gallery.__name__}:NAME}}": (
            ["name", "keys", "what it is"],
            _gallery(),
        ),
    }
    for title, (header, rows) in lists.items():
        print_table(title, header, rows, limit=None, grouped=header[0] in ("problem", "family"))
        say("")


def _methods() -> Iterator[list[str]]:
    for name, method in SHIPPED.items():
        text = _summary(method)
        if defaults := ", ".join(f"{key}: {short(value)}" for key, value in DEFAULTS[name].items()):
            text += f" {{{defaults}}}"
        yield [name, text]
    yield [
        "FILE.py:NAME",
        "Your own: a class with step and reset, or a function of f and x0 with its own loop.",
    ]


def _gallery() -> Iterator[list[str]]:
    for name, make in inspect.getmembers(gallery):
        if getattr(make, "__module__", "") == gallery.__name__:
            yield [name, ", ".join(inspect.signature(make).parameters), _summary(make)]


def _problems() -> Iterator[list[str]]:
    for name, spec in PROBLEMS.items():
        title = f"{name} – {_summary(spec)}"
        for key, field in spec.model_fields.items():
            default = "required" if field.is_required() else short(field.default)
            yield [title, field.alias or key, default, field.description or ""]
        yield [title, "(beta)", short(spec.beta), "the methods' mixing parameter"]


def _families() -> Iterator[list[str]]:
    for family in {family.name: family for family in CASES.values()}.values():
        makers: dict[object, list[str]] = defaultdict(list)
        for case, make in family.cases.items():
            makers[getattr(make, "func", make)].append(case)
        yield from ([family.name, ", ".join(cases), _summary(make)] for make, cases in makers.items())


def _configs() -> Iterator[list[str]]:
    """The paper's come first, in its order. Any other is described by the first sentence of its comment."""
    paths = dict(shipped_configs())
    for section in SECTIONS:
        del paths[section.config]
        yield [section.config, f"{section.number} of the paper: {section.title}."]
    for name, path in paths.items():
        comment = takewhile(lambda line: line.startswith("#"), path.read_text(encoding="utf-8").splitlines())
        text = " ".join(line.lstrip("# ") for line in comment)
        yield [name, re.split(r"(?<=[.?]) ", text)[0]]


def _summary(documented: object) -> str:
    return (inspect.getdoc(documented) or "").partition("\n")[0]
