"""The problems by name."""

from .bratu import Bratu
from .field import FieldProblem
from .h_equation import HEquation
from .lennard_jones import LennardJones
from .linear import Linear
from .logistic import Logistic
from .minimax import Minimax
from .minimisation import Minimisation
from .navier_stokes import NavierStokes
from .s2mpj import S2MPJ
from .spec import ProblemSpec

_PAPERS: list[type[ProblemSpec]] = [Bratu, HEquation, LennardJones, NavierStokes, Logistic, Minimax]
_OTHERS: list[type[ProblemSpec]] = [FieldProblem, Minimisation, Linear, S2MPJ]

PROBLEMS = {spec.name: spec for spec in _PAPERS + _OTHERS}
