def solve(f, x, beta):
    """Barzilai and Borwein's step lengths. The suite ends the loop."""
    r = f(x)
    while True:
        step = beta * r
        x, previous = x + step, r
        r = f(x)
        beta = (step @ step) / (step @ (previous - r))
