"""The gradient of a solution with PyTorch, by the implicit function theorem.

Let f(x, θ) = 0 at the answer, with the Jacobian J in x. If a loss has the gradient v in x, its gradient in θ
is uᵀ ∂f/∂θ, where u solves the linear system v + Jᵀu = 0. That is one more solve, and needs none of the steps
of the first. For a map, f is g(x) - x.
"""

import sys
from collections.abc import Callable
from typing import Any

from .evaluator import Evaluator
from .evaluator.function import requires_gradient
from .vectors.arrays import is_numpy

#: Solves r(u) = 0 for a list of tensors, from a start. It raises if it cannot.
AdjointSolver = Callable[[Callable[[list[Any]], list[Any]], list[Any]], list[Any]]


def wants_gradient(x0: Any, evaluator: Evaluator) -> bool:
    """Tell whether PyTorch is recording, and the function or x0 depends on a tensor that it follows."""
    if evaluator.function.tracks_gradients:
        return True
    return not is_numpy(evaluator.x0) and requires_gradient(x0) and sys.modules["torch"].is_grad_enabled()


def differentiable(x: Any, x0: Any, evaluator: Evaluator, solve_adjoint: AdjointSolver) -> Any:
    """Return the answer x as tensors through which `backward` reaches all that the function depends on.

    This calls the function once more, at x. An isolated answer does not depend on x0, whose gradient is 0.
    """
    import torch

    layout = evaluator.layout
    inputs = [leaf.detach().requires_grad_() for leaf in layout.leaves(x, "x")]
    value = evaluator.function.unflattened(layout.build([leaf.clone() for leaf in inputs]))
    residuals = [_tensor(leaf) for leaf in layout.leaves(value, evaluator.function.name)]
    if evaluator.is_map:
        residuals = [image - leaf for image, leaf in zip(residuals, inputs, strict=True)]

    starts = layout.leaves(x0, "x0")

    def pulled_back(weights: list[Any]) -> tuple[Any, ...]:
        """Return Jᵀu."""
        return torch.autograd.grad(residuals, inputs, weights, retain_graph=True, materialize_grads=True)

    class Solution(torch.autograd.Function):
        @staticmethod
        def forward(*_: Any) -> tuple[Any, ...]:
            return tuple(leaf.detach().clone() for leaf in inputs)

        @staticmethod
        def backward(_: Any, *gradients: Any) -> tuple[Any, ...]:
            if torch.is_grad_enabled():
                raise RuntimeError("result.x has first derivatives only, so create_graph=True cannot pass it")

            def residual(u: list[Any]) -> list[Any]:
                return [v + product for v, product in zip(gradients, pulled_back(u), strict=True)]

            adjoints = solve_adjoint(residual, [torch.zeros_like(v) for v in gradients])
            return *adjoints, *(None for _ in starts)

    return layout.build(list(Solution.apply(*residuals, *starts)))


def _tensor(value: Any) -> Any:
    """Return one tensor that keeps the history of the value, even if that is a list of tensors."""
    import torch

    if isinstance(value, list | tuple):
        return torch.stack([_tensor(item) for item in value])
    return torch.as_tensor(value)
