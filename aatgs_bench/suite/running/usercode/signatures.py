"""Check users' functions against a config, without importing them into this process."""

import inspect
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

from ....errors import InputError, suggest
from ....problems.spec import Inputs
from ...task import CODE, OwnKind
from ..given import bound_beta, unwrapped
from ..referee import OFFERED
from ..worker import Worker, WorkerDiedError
from .isolation import Isolation
from .loading import load


@dataclass(frozen=True)
class Signature:
    """What the suite needs to know of the arguments of a user's function or class."""

    function: str
    names: list[str]
    required: list[str]
    takes_any: bool
    is_class: bool
    binds_beta: bool
    defaults: dict[str, Any] = field(default_factory=dict)  # those that a config could give

    @property
    def kind(self) -> OwnKind:
        """Whether it is a solver or a factory.

        A solver is a function whose first two arguments have no defaults.
        """
        leading = self.names[:2]
        loops = len(leading) == 2 and leading == self.required[:2] and not {"beta", *OFFERED} & {*leading}
        if loops and not self.is_class:
            return "solver"
        return "factory"

    def check(self, arguments: Iterable[str], offered: Iterable[str]) -> None:
        """Raise an InputError unless the `arguments` suit it, with any of the `offered` ones."""
        for key in arguments:
            if key not in self.names and not self.takes_any:
                raise InputError(f'{self.function} has no argument "{key}". {suggest(key, self.names)}')
        for key in self.required:
            if key not in (*arguments, *offered):
                raise InputError(f"{self.function} is missing a required argument: {key!r}")


class Signatures:
    """Finds the signatures of the user's functions. Each is imported once, by a worker of its own.

    No run can be planned without its functions' signatures, so permission to run code is checked here.

    Attributes:
        imports: The files of the user's modules that were imported with them.
    """

    def __init__(self, allow_code: bool = True) -> None:
        self._allow_code = allow_code
        self._known: dict[tuple[Any, ...], Signature] = {}
        self.imports: list[str] = []

    def of(self, function: str, inputs: Inputs, leading: int = 0) -> Signature:
        """Return the function's signature without its `leading` arguments, which the suite gives."""
        if not self._allow_code:
            raise InputError(f"this names Python code: {function}. If you trust it, add --allow-code")
        key = function, inputs.get(CODE), leading
        if key not in self._known and CODE not in inputs:  # one of ours
            self._known[key], _ = _inspect(function, inputs, leading)
        elif key not in self._known:
            try:
                with Worker() as worker:
                    self._known[key], read = worker.call(_inspect, function, inputs, leading)
                self.imports += read
            except WorkerDiedError as error:
                raise InputError(f"{function} cannot be imported: {error}") from None
        return self._known[key]


def signature_of(function: str, found: Callable[..., Any], leading: int) -> Signature:
    """Return the signature of `found`, which errors call `function`, without its `leading` arguments."""
    try:
        signature = inspect.signature(found)
        given = signature.bind_partial(*[None] * leading).arguments
    except (TypeError, ValueError):
        form = "be written in Python"
        if leading:
            form = "start with the arguments f and x0"
        raise InputError(f"{function} must {form}") from None
    parameters = [each for each in signature.parameters.values() if each.name not in given]
    named = [each for each in parameters if each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD)]
    required = [each.name for each in named if each.default is each.empty]
    takes_any = any(each.kind is each.VAR_KEYWORD for each in parameters)
    is_class = isinstance(unwrapped(found), type)
    names = [each.name for each in named]
    return Signature(
        function, names, required, takes_any, is_class, bound_beta(found) is not None, _defaults(named)
    )


def _defaults(parameters: list[inspect.Parameter]) -> dict[str, Any]:
    """Return the defaults that a config could give.

    It leaves out what the suite gives, and any text that might be taken for the name of a file.
    """
    return {
        each.name: each.default
        for each in parameters
        if each.kind is not each.POSITIONAL_ONLY
        and each.name not in ("beta", "label", "method", "factory", *OFFERED)
        if type(each.default) in (bool, int, float, str) and each.default == each.default
        if not (isinstance(each.default, str) and re.search(r"[./\\]", each.default))
    }


def _inspect(function: str, inputs: Inputs, leading: int) -> tuple[Signature, list[str]]:
    with Isolation(None) as isolation:
        try:
            found = load(function, inputs)
        except InputError as error:
            raise InputError(isolation.describe(error)) from None
        read = [path for path, digest in isolation.footprint().files.items() if digest]
        return signature_of(function, found, leading), read
