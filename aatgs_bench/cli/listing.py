"""What `list` does."""

import inspect
from collections import defaultdict
from collections.abc import Iterator
from itertools import takewhile

from ..notation import short
from ..paper import SECTIONS
from ..problems import gallery
from ..problems.field import CASES
from ..suite.config.method_entry import DEFAULTS, SHIPPED
from ..suite.config.planning import shipped_configs
from ..suite.config.problem_entry import PROBLEMS
from .terminal import print_table


def list_all() -> None:
    print_table("Problems", ["name", "key", "default", "meaning"], _problems(), limit=None)
    methods = [
        [name, ", ".join(f"{key}: {short(value)}" for key, value in DEFAULTS[name].items()), _summary(method)]
        for name, method in SHIPPED.items()
    ]
    methods += [
        ["python", "factory", "Your own: an object with step and reset. Other keys are its arguments."],
        ["python", "solver", "Your own: a function of f and x0 that runs its own loop."],
    ]
    print_table("Methods (beta defaults to the problem's)", ["name", "defaults", ""], methods)
    print_table("Cases of the problem field", ["family", "cases", ""], _families(), limit=None)
    factories = inspect.getmembers(gallery, lambda item: getattr(item, "__module__", "") == gallery.__name__)
    rows = [[name, ", ".join(inspect.signature(make).parameters), _summary(make)] for name, make in factories]
    print_table(
        f"The gallery: {{name: python, factory: {gallery.__name__}:NAME}}", ["name", "keys", ""], rows
    )
    print_table("Shipped configs", ["name", "in the paper", ""], _configs())


def _problems() -> Iterator[list[str]]:
    for name, spec in PROBLEMS.items():
        yield [name, "", "", _summary(spec)]
        for key, field in spec.model_fields.items():
            default = "required" if field.is_required() else short(field.default)
            yield ["", field.alias or key, default, field.description or ""]
        yield ["", "(beta)", short(spec.beta), "the methods' mixing parameter"]


def _families() -> Iterator[list[str]]:
    for family in {family.name: family for family in CASES.values()}.values():
        makers: dict[object, list[str]] = defaultdict(list)
        for case, make in family.cases.items():
            makers[getattr(make, "func", make)].append(case)
        yield from ([family.name, ", ".join(cases), _summary(make)] for make, cases in makers.items())


def _configs() -> Iterator[list[str]]:
    numbers = {section.config: section.number for section in SECTIONS}
    for name, path in shipped_configs().items():
        comment = takewhile(lambda line: line.startswith("#"), path.read_text(encoding="utf-8").splitlines())
        yield [name, numbers.get(name, ""), " ".join(line.lstrip("# ") for line in comment)]


def _summary(documented: object) -> str:
    return (inspect.getdoc(documented) or "").partition("\n")[0]
