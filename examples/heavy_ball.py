"""A method of your own: any object with step and reset."""


class HeavyBall:
    """Polyak's momentum: x_{j+1} = x_j + β f_j + momentum · (x_j - x_{j-1})."""

    def __init__(self, beta: float, momentum: float):
        self.beta, self.momentum = beta, momentum
        self.reset()

    def reset(self):
        self.velocity = 0.0

    def step(self, x, f):
        self.velocity = self.momentum * self.velocity + self.beta * f
        return x + self.velocity
