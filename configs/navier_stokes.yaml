# Section 4.4 of the paper: the lid-driven cavity, 190,643 unknowns.
name: lid-driven cavity
problem: {name: navier_stokes, reynolds: 10000, n: 100}
beta: 1.0
stop: {rtol: 0, atol: 1e-8, max_iterations: 80}
quick: {problem.reynolds: 1000, problem.n: 20}
methods:
  - {method: fixed-point, label: Picard}
  - AA[5,-]
  - AA[10,-]
  - AATGS[5,-]
