"""What one solve has learnt about the Jacobian, carried to the next.

The pairs (Δx, Δf) of earlier solves stay out of the window. They act on the part r of the residual that the
window's own pairs leave unexplained: in place of βr, a step takes

    βr - (X + βF) γ,    where γ minimises ‖r - Fγ‖² + ‖Λγ‖².

So they are a preconditioner, and new pairs always overrule them. The size of Λ is whichever would have
predicted the pairs of the last solves best. That may be infinite, which ignores the old pairs.

Coupled solvers reuse pairs too, but inside the window: see Haelterman, Bogaers, Scheufele, Uekermann and Mehl
(2016), Comput. Struct. 171, 9-17. This form is ours.
"""

from .recycler import Recycler
from .store import Reuse, Units

__all__ = ["Recycler", "Reuse", "Units"]
