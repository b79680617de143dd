"""The forward pass of a deep equilibrium layer: the z with z = tanh(W z + U inputs). It needs PyTorch."""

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
print(result.message)
