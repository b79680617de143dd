"""A deep equilibrium layer, z = tanh(W z + U inputs), and its gradient. It needs PyTorch."""

import torch

from aatgs_bench import solve_fixed_point

torch.manual_seed(0)
W, U = torch.nn.Linear(128, 128, bias=False), torch.nn.Linear(16, 128)
torch.nn.init.orthogonal_(W.weight, gain=0.95)
inputs = torch.randn(32, 16)


def layer(z, inputs):
    return torch.tanh(W(z) + U(inputs))


with torch.no_grad():
    result = solve_fixed_point(layer, torch.zeros(32, 128), args=(inputs,), xp=torch)

# The gradient is a second fixed point: v = dloss/dz + v J, where J is the layer's Jacobian at z.
z = result.x.requires_grad_()
once = layer(z, inputs)
(direct,) = torch.autograd.grad(z.square().mean(), z)
adjoint = solve_fixed_point(
    lambda v: direct + torch.autograd.grad(once, z, v, retain_graph=True)[0], direct, xp=torch
)
once.backward(adjoint.x)  # fills in W.weight.grad, and the others
print(result.message, adjoint.message)
