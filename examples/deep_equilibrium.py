"""A deep equilibrium layer, z = tanh(W z + U inputs), and its gradient. It needs PyTorch."""

import torch

from aatgs_bench import solve_fixed_point

torch.manual_seed(0)
W = torch.nn.Linear(128, 128, bias=False)
U = torch.nn.Linear(16, 128)
torch.nn.init.orthogonal_(W.weight, gain=0.95)
inputs = torch.randn(32, 16)


def layer(z, inputs):
    return torch.tanh(W(z) + U(inputs))


result = solve_fixed_point(layer, torch.zeros(32, 128), args=(inputs,), xp=torch)
loss = result.x.square().mean()
loss.backward()  # one more solve, which fills in W.weight.grad and the others
print(result.message)
