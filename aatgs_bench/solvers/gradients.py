"""The gradient of a solution with PyTorch, by the implicit function theorem.

Let f(x, θ) = 0 at the answer, with the Jacobian J in x. If a loss has the gradient v in x, its gradient in θ
is uᵀ ∂f/∂θ, where u solves the linear system v + Jᵀu = 0. That is one more solve, and needs none of the steps
of the first. For a map, f is g(x) - x.
"""

from collections.abc import Callable
from typing import Any

from .evaluator import Evaluator

#: Solves r(u) = 0 for a list of tensors, from a start. It raises if it cannot.
AdjointSolver = Callable[[Callable[[list[Any]], list[Any]], list[Any]], list[Any]]


def differentiable(x: Any, evaluator: Evaluator, solve_adjoint: AdjointSolver) -> Any:
    """Return the answer x as tensors through which `backward` reaches all that the function depends on.

    This calls the function once more, at x.
    """
    import torch

    layout = evaluator.layout
    inputs = [leaf.detach().requires_grad_() for leaf in layout.leaves(x, "x")]
    value = evaluator.function.unflattened(layout.build([leaf.clone() for leaf in inputs]))
    residuals = [torch.as_tensor(leaf) for leaf in layout.leaves(value, evaluator.function.name)]
    if evaluator.is_map:
        residuals = [image - leaf for image, leaf in zip(residuals, inputs, strict=True)]

    def pulled_back(weights: list[Any]) -> tuple[Any, ...]:
        """Return Jᵀu."""
        return torch.autograd.grad(residuals, inputs, weights, retain_graph=True, materialize_grads=True)

    class Solution(torch.autograd.Function):
        @staticmethod
        def forward(_: Any, *residuals: Any) -> tuple[Any, ...]:
            return tuple(leaf.detach().clone() for leaf in inputs)

        @staticmethod
        @torch.autograd.function.once_differentiable  # type: ignore[untyped-decorator]
        def backward(_: Any, *gradients: Any) -> tuple[Any, ...]:
            def residual(u: list[Any]) -> list[Any]:
                return [v + product for v, product in zip(gradients, pulled_back(u), strict=True)]

            return tuple(solve_adjoint(residual, [torch.zeros_like(v) for v in gradients]))

    return layout.build(list(Solution.apply(*residuals)))
