# Ours, not the paper's: classical test systems, beside fixed settings.
# Despite the name they are not held out: Auto was tuned with them in view.
# All methods get the same β: the paper's, or about the inverse of the Jacobian's size.
stop: {rtol: 1e-8, max_iterations: 1500}
quick: {stop.max_iterations: 40}
methods:
  - auto
  - AATGS[3,-]
  - {method: "AATGS[3,-]", eta: inf, label: "AATGS[3,-], no restart"}
  - AATGS[5,-]
  - {method: "AATGS[5,-]", eta: inf, label: "AATGS[5,-], no restart"}
  - AA[5,20]
  - AA[20,50]

experiments:
  # The paper's problems, at other sizes and parameters
  - name: Bratu near the fold
    problem: {name: bratu, n: 64}
    sweep: {problem.lambda: [6.7, 6.8]}
  - name: Bratu with drift
    problem: {name: bratu, n: 120, lambda: 5}
    sweep: {problem.alpha: [8, 100]}
  - name: H-equation
    problem: {name: h_equation, n: 600}
    sweep: {problem.omega: [0.9, 0.9999]}
  - name: Lennard-Jones
    problem: {name: lennard_jones, perturbation: 0.05}
    sweep: {problem.cells: [2, 4]}
  - name: cavity
    problem: {name: navier_stokes, n: 12}
    sweep: {problem.reynolds: [400, 1500]}
    stop: {max_iterations: 200}
  - name: minimax
    problem: {name: minimax, n: 20, step: 0.1}
    beta: 0.1

  # Indefinite and non-normal linear systems
  - name: Helmholtz
    problem: {name: python, factory: "aatgs_bench.problems.gallery:helmholtz", n: 50}
    sweep: {problem.k: [8, 20]}
  - name: recirculation
    problem: {name: python, factory: "aatgs_bench.problems.gallery:recirculation", n: 50}
    sweep: {problem.peclet: [20, 500]}
  - name: Grcar
    problem: {name: python, factory: "aatgs_bench.problems.gallery:grcar", n: 200}
    beta: 0.3

  # Expectation-maximisation
  - name: Poisson mixture
    problem: {name: python, factory: "aatgs_bench.problems.gallery:poisson_mixture"}
  - name: Gaussian means
    problem: {name: python, factory: "aatgs_bench.problems.gallery:gaussian_means"}
    sweep: {problem.separation: [0.5, 1]}

  # Moré, Garbow and Hillstrom
  - name: Rosenbrock
    problem: {name: python, factory: "aatgs_bench.problems.gallery:rosenbrock"}
    beta: 0.1
  - name: trigonometric
    problem: {name: python, factory: "aatgs_bench.problems.gallery:trigonometric", n: 10}
  - name: Brown almost-linear
    problem: {name: python, factory: "aatgs_bench.problems.gallery:brown_almost_linear", n: 10}
    beta: 0.1
  - name: boundary value
    problem: {name: python, factory: "aatgs_bench.problems.gallery:boundary_value", n: 100}
    beta: 0.25
  - name: Broyden tridiagonal
    problem: {name: python, factory: "aatgs_bench.problems.gallery:broyden_tridiagonal", n: 1000}
    beta: 0.1
  - name: Broyden banded
    problem: {name: python, factory: "aatgs_bench.problems.gallery:broyden_banded", n: 1000}
    beta: 0.05
