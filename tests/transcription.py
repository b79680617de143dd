"""The paper's algorithms in plain NumPy, line by line, for the tuned code to be compared with."""

import numpy as np


class PlainAATGS:
    """Algorithms 2.1 and 3.1, with modified Gram-Schmidt."""

    def __init__(self, m=3, d=None, beta=1.0, eta=1e3, C=1.0, monitor="latest"):
        self.m, self.d, self.beta, self.eta, self.C, self.monitor = m, d, beta, eta, C, monitor
        self.reset()

    def reset(self):
        self.previous, self.pairs, self.age, self.restarted = None, [], 0, False

    def step(self, x, f):
        previous, self.previous = self.previous, (x, f)
        if previous is None:
            return x + self.beta * f
        u, q = x - previous[0], f - previous[1]
        w = self.C * np.abs(u).max()
        if len(self.pairs) == self.m:
            del self.pairs[0]
        for q_i, u_i, w_i in self.pairs:
            s = np.vdot(q_i, q)
            q -= s * q_i
            u -= s * u_i
            w += abs(s) * w_i
        s = np.linalg.norm(q)
        self.pairs.append((q / s, u / s, w / s))
        x_next = x + self.beta * f
        for q_i, u_i, _ in self.pairs:
            x_next -= np.vdot(q_i, f) * (u_i + self.beta * q_i)
        bounds = [pair[2] for pair in self.pairs]
        self.age += 1
        watched = bounds[-1] if self.monitor == "latest" else np.linalg.norm(bounds)
        self.restarted = watched > self.eta or self.age == self.d
        if self.restarted:
            self.pairs, self.age = [], 0
        return x_next


class PlainAA:
    """Anderson acceleration with a fresh pseudo-inverse at every step."""

    def __init__(self, m=5, d=None, beta=1.0):
        self.m, self.d, self.beta = m, d, beta
        self.reset()

    def reset(self):
        self.previous, self.differences, self.age, self.restarted = None, [], 0, False

    def step(self, x, f):
        previous, self.previous = self.previous, (x, f)
        if previous is None:
            return x + self.beta * f
        if len(self.differences) == self.m:
            del self.differences[0]
        self.differences.append((x - previous[0], f - previous[1]))
        X, F = (np.column_stack(columns) for columns in zip(*self.differences, strict=True))
        theta = np.linalg.pinv(F, rtol=max(F.shape) * np.finfo(F.dtype).eps) @ f
        self.age += 1
        self.restarted = self.age == self.d
        if self.restarted:
            self.differences, self.age = [], 0
        return x - X @ theta + self.beta * (f - F @ theta)
