# Ours: how β decides whether three pairs act like full depth, on a symmetric system with ‖A‖ = 1.
name: indefinite Laplacian
problem: {name: python, factory: "aatgs_bench.problems.gallery:indefinite", n: 30, shift: 0.6}
stop: {rtol: 1e-8, max_iterations: 999}
compact: true
quick: {problem.n: 5, stop.max_iterations: 10}
methods:
  - {method: aatgs, m: 3, eta: inf, label: AATGS(3)}
  - {method: aatgs, m: 3, eta: inf, adapt_beta: true, label: "AATGS(3), adaptive"}
  - auto
sweep:
  beta: [0.1, 0.3, 0.8, 1, 1.2, 2, 5, 20]
