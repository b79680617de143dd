# Section 4.5 of the paper: logistic regression on Madelon, for each restart threshold.
name: logistic regression
problem: {name: logistic, data: madelon, lambda: 0.01}
beta: 1.0
stop: {rtol: 1e-12, max_iterations: 1000}
quick: {stop.rtol: 1e-6}
methods:
  - method: AATGS[3,-]
    monitor: window  # the reading that gives the paper's numbers
sweep:
  eta: [1e1, 1e2, 1e3, 1e4, 1e5, 1e6, inf]
