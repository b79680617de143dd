# The paper's table: iterations on Madelon for each penalty and restart threshold.
name: logistic regression
problem: {name: logistic, data: madelon}
beta: 1.0
stop: {rtol: 1e-12, max_iterations: 1000}
quick: {stop.rtol: 1e-6, stop.max_iterations: 100}
methods:
  - method: AATGS[3,-]
    monitor: window  # the reading that gives the paper's numbers
sweep:
  problem.lambda: [1, 1e-1, 1e-2, 1e-3, 1e-4, 1e-5]
  eta: [1e1, 1e2, 1e3, 1e4, 1e5, inf]
