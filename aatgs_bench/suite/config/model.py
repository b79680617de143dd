"""What a config may hold. These models check its values, and give its schema and its reference.

A value may come from several layers, such as the top of the file, an experiment and `--set`. So each part of
the model is applied once the layers have been merged: a problem's, a method's, and the `Conditions`.
"""

from collections.abc import Callable
from functools import cache
from typing import Annotated, Any, Literal, Union

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, StringConstraints, create_model

from ...baselines import BASELINES
from ...problems import registry
from ...solvers import checks
from ...solvers.registry import BY_NAME
from ..running.usercode.loading import PythonProblem
from ..task import Count, Measure, Settings, Stop, Vary, Whole

#: All that a config can name.
PROBLEMS = registry.PROBLEMS | {PythonProblem.name: PythonProblem}
SHIPPED: dict[str, Callable[..., Any]] = {**BY_NAME, **BASELINES}
#: The options of each shipped method, with their defaults.
DEFAULTS = {name: checks.defaults_of(method) for name, method in SHIPPED.items()}

#: The type of an option, by the library's check of it. Any other is a number.
_OPTION_TYPES: dict[Any, Any] = {
    checks.flag: bool,
    checks.text: str,
    checks.whole: Annotated[int, Field(lt=2**63)],
    checks.count: Annotated[int, Field(lt=2**63)],
    checks.length: Annotated[int, Field(lt=2**63)] | Literal["-"] | None,
    checks.mixing: float | Literal["auto"],
}


class Switches(Settings):
    """The suite's own keys for a method, unless a user's function has an argument of that name."""

    hints: bool = Field(default=True, description="false withholds the problem's objective and bounds")
    safeguard: bool = Field(
        default=False, description="true refuses steps that raise the objective, as auto does"
    )
    beta_factor: float = Field(
        default=1.0, gt=0, description="multiplies beta, so that one sweep suits many problems"
    )


#: An experiment may give a default for each of these.
OPTIONS = [*dict.fromkeys(option for own in DEFAULTS.values() for option in own), *Switches.model_fields]


@cache
def options_model(method: str) -> type[BaseModel]:
    """Return the options of a shipped method, from their declarations in the library."""
    options = checks.options_of(SHIPPED[method])
    fields: dict[str, Any] = {name: (_option_type(name, option), None) for name, option in options.items()}
    return create_model(method, __config__=ConfigDict(strict=True), **fields)


def _option_type(name: str, option: checks.Option) -> Any:
    def checked(value: Any) -> Any:
        if option.check is checks.mixing and value == "auto":
            return value
        return option.checked(name, None if value == "-" else value)

    kind = _OPTION_TYPES.get(option.check, float)
    if isinstance(option.check, checks.OneOf):
        kind = Literal[option.check.words]
    if option.optional:
        kind = kind | None
    return Annotated[kind, AfterValidator(checked)]


class Conditions(Measure):
    """The keys of an experiment that concern neither a problem nor a method."""

    name: str = Field(default="", description="of the experiment, for titles")
    stop: Stop = Stop()
    vary: Vary = Vary()
    seeds: Count | list[Whole] = Field(default=1, description="N for 0 … N-1, or a list")
    plot: bool = Field(default=True, description="false leaves the experiment out of the figures")
    compact: bool = Field(default=False, description="true stores most of a long history to 3 digits")


class MethodNotes(Settings):
    """The keys that any entry of `methods` may have."""

    label: str = Field(default="", description="its name in figures and tables")
    tuned_on: list[str] = Field(
        default=[], description="the ids of the problems on which its settings were chosen"
    )


def config_model() -> type[BaseModel]:
    """Return the model of a whole config, put together from its parts."""
    options = _all_options()
    sweep: Any = (
        dict[str, Any],
        Field({}, description="options of this entry alone, each with a list of values"),
    )
    label = Annotated[str, Field(examples=["AATGS[3,-]", "AA[5,20]", *SHIPPED])]
    shipped = create_model(
        "Method", __base__=(MethodNotes, Switches), method=(label, ...), sweep=sweep, **options
    )
    function = Annotated[str, StringConstraints(pattern=r"^python$|\S:\w+$")]
    own = create_model("OwnMethod", __config__=ConfigDict(extra="allow"), method=(function, ...))

    problem: Any = Union[Literal[*PROBLEMS], *PROBLEMS.values()]
    measured = Conditions.model_fields["memory"].description
    memory, declared = options["memory"]
    keys: dict[str, Any] = options | {
        "problem": (problem, _about("a name, or a mapping with a name and parameters")),
        "methods": (list[label | shipped | own], _about("labels, my_file.py:name, or mappings")),  # type: ignore[valid-type]
        "sweep": (
            dict[str, Any] | list[dict[str, Any]],
            _about("keys such as problem.n, each with a list of values; or a list of such mappings"),
        ),
        "quick": (dict[str, Any], _about("keys such as problem.n, with their values for run --quick")),
        "memory": (bool | memory, _about(f"{declared.description}; or {measured}")),
    }
    experiment = create_model("Experiment", __base__=(Conditions, Switches), **keys)
    return create_model(
        "Config",
        __base__=experiment,
        experiments=(list[experiment], _about("each with its own keys")),  # type: ignore[valid-type]
        extends=(str, _about("a config to add this one's methods to, and to set its other keys in")),
    )


def _all_options() -> dict[str, Any]:
    """Return a field for each option of any method. A name that several share has all their descriptions."""
    declared: dict[str, list[checks.Option]] = {}
    for method in SHIPPED.values():
        for name, option in checks.options_of(method).items():
            declared.setdefault(name, []).append(option)
    fields = {}
    for name, options in declared.items():
        descriptions = dict.fromkeys(option.description for option in options)
        fields[name] = (_option_type(name, options[0]), _about("; or ".join(descriptions)))
    return fields


def _about(description: str) -> Any:
    """Return the field for a key that may be left out, and has no one default."""
    return Field(default_factory=lambda: None, description=description)
