# The test problems. The Makefile adds the tuned methods.
name: field
problem: field
hints: false  # the baselines cannot use an objective or bounds
stop: {rtol: 1e-8, max_iterations: 999}
methods: ["AATGS[5,-]", broyden, periodic-pulay]
sweep:
  problem.case: [pagerank-0.995, grcar, convection, bellman-0.95, shares-3, bradley-terry-20, hnc-0.25, nnls]
