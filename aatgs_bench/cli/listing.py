"""What `list` does."""

import inspect
from collections.abc import Iterator
from itertools import takewhile

from ..problems.registry import PROBLEMS
from ..solvers.registry import METHODS
from ..suite.config.planning import shipped_configs
from ..suite.notation import short
from .terminal import print_table


def list_all() -> None:
    print_table("Problems", ["name", "key", "default", "meaning"], _problems(), limit=None)
    methods = [
        [
            method.name,
            ", ".join(f"{key}: {short(value)}" for key, value in method.defaults().items()),
            _summary(method),
        ]
        for method in METHODS
    ]
    own = ["python", "factory", "Your own: an object with step and reset. Other keys are its arguments."]
    print_table("Methods (beta defaults to the problem's)", ["name", "defaults", ""], [*methods, own])
    print_table("Shipped configs", ["name", ""], _configs())


def _problems() -> Iterator[list[str]]:
    for name, spec in PROBLEMS.items():
        yield [name, "", "", _summary(spec)]
        for key, field in spec.model_fields.items():
            yield [
                "",
                field.alias or key,
                "required" if field.is_required() else short(field.default),
                field.description or "",
            ]
        yield ["", "(beta)", short(spec.beta), "the methods' mixing parameter"]


def _configs() -> Iterator[list[str]]:
    for name, path in shipped_configs().items():
        comment = takewhile(lambda line: line.startswith("#"), path.read_text(encoding="utf-8").splitlines())
        yield [name, " ".join(line.lstrip("# ") for line in comment)]


def _summary(documented: type) -> str:
    return (inspect.getdoc(documented) or "").partition("\n")[0]
