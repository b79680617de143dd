# Ours, not the paper's: the baselines that referees ask for, on the paper's cheap problems and on the
# problems of field_held_out. None has an objective or bounds, since the baselines cannot use them.
# Each has its best setting from baselines_tuning. Where two are so close that rounding decides, as for broyden
# and periodic-pulay, both are entered. So are AATGS[5,-], AA[10,-], rre with 50, and the best nltgcr that is GCR.
stop: {rtol: 1e-8, max_iterations: 2999}  # 3,000 evaluations
hints: false
compact: true
quick: {stop.max_iterations: 20}
methods:
  - auto
  - AATGS[5,-]
  - AATGS[50,-]
  - AA[5,-]
  - AA[10,-]
  - {method: broyden, m: 5}
  - {method: broyden, m: 50}
  - {method: anderson-type1, m: 5}
  - {method: scs, m: 10}
  - {method: adaptive-anderson, m: 5}
  - {method: periodic-pulay, m: 5, period: 3, label: "periodic-pulay, m = 5"}
  - {method: periodic-pulay, m: 20, period: 25, label: "periodic-pulay, m = 20"}
  - {method: ngmres, m: 10}
  - {method: rre, m: 20}
  - {method: rre, m: 50}
  - {method: nltgcr, m: 50, max_error: inf, downhill: true, label: "nltgcr, downhill"}
  - {method: nltgcr, m: 50, period: 10, max_error: inf, label: "nltgcr, adaptive"}
  - {method: newton-krylov, outer_k: 0, inner_maxiter: 10}
  - hybr

experiments:
  - name: Bratu
    problem: {name: bratu, n: 100}
    beta: 0.25  # the plain step is stable
    sweep: {problem.alpha: [0, 20]}
    quick: {problem.n: 20}
  - name: H-equation
    problem: h_equation
    sweep: {problem.omega: [0.99, 1]}
    quick: {problem.n: 100}
  - name: Lennard-Jones
    problem: lennard_jones
    seeds: 4
    quick: {seeds: 1}
  - name: logistic
    problem: logistic
    sweep: [{problem.lambda: 1, beta: 0.5}, {problem.lambda: 1e-2, beta: 1}]
  - name: held out
    problem: field
    seeds: 4
    quick: {seeds: 1}
    sweep:
      problem.case: [
        bellman-0.95, bellman-0.995, shares-0, shares-3, lp-10x30, lp-40x60,
        bradley-terry-20, bradley-terry-60, blahut-8x16, blahut-40x20, beliefs-0.33, beliefs-0.4,
        nmf-2, nmf-3, hnc-0.25, hnc-0.4, condensate-2, condensate-100,
      ]
