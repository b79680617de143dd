"""A new accelerator: the plain step, relaxed by Aitken's factor, which is kept within limits."""

import numpy as np


class Aitken:
    def __init__(self, beta=1.0, longest=50.0):
        self.beta, self.longest = beta, longest
        self.reset()

    def reset(self):
        self.factor, self.before = self.beta, None

    def step(self, x, f):
        if self.before is not None and (change := f - self.before).any():
            guess = -self.factor * np.vdot(change, self.before).real / np.vdot(change, change).real
            self.factor = min(guess, self.longest * self.beta) if guess > 0 else self.beta
        self.before = f
        return x + self.factor * f
