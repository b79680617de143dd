# The grid search over AA's window and restart length that the paper mentions, but does not show.
methods: [aa]
sweep:
  m: [3, 5, 10, 20]
  d: [10, 20, 50, 100, inf]

experiments:
  - name: Bratu
    problem: {name: bratu, n: 200, alpha: 20}
    stop: {max_iterations: 2000}
    quick: {problem.n: 30}
  - name: H-equation
    problem: {name: h_equation, omega: 1}
    stop: {rtol: 1e-12, max_iterations: 300}
    quick: {problem.n: 100}
  - name: Lennard-Jones
    problem: lennard_jones
    seeds: 3
    quick: {seeds: 1}
