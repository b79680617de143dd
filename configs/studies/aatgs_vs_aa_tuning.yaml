# Ours: nine trials for each method of aatgs_vs_aa, on the problems of field.
name: training
problem: field
hints: false
stop: {rtol: 1e-8, max_iterations: 999}
compact: true
quick: {sweep.problem.case: [grcar], stop.max_iterations: 3}
methods:
  - {method: aatgs, m: 3, label: AATGS(3), sweep: &thresholds {beta_factor: [0.5, 1, 2], eta: [1e1, 1e3, 1e6]}}
  - {method: aatgs, m: 3, adapt_beta: true, label: "AATGS(3), adaptive", sweep: *thresholds}
  - {method: aa, m: 3, label: AA(3), sweep: &lengths {beta_factor: [0.5, 1, 2], d: [20, 50, inf]}}
  - {method: aatgs, m: 5, label: AATGS(5), sweep: *thresholds}
  - {method: aatgs, m: 5, adapt_beta: true, label: "AATGS(5), adaptive", sweep: *thresholds}
  - {method: aa, m: 5, label: AA(5), sweep: *lengths}
  - {method: aatgs, m: 10, label: AATGS(10), sweep: *thresholds}
  - {method: aatgs, m: 10, adapt_beta: true, label: "AATGS(10), adaptive", sweep: *thresholds}
  - {method: aa, m: 10, label: AA(10), sweep: *lengths}
  - {method: aa, m: 50, label: AA(50), sweep: {beta_factor: [0.5, 1, 2], d: [50, 100, inf]}}
sweep:
  problem.case: [
    hasselblad-0, hasselblad-1, hasselblad-2, mvt-10-nu1, mvt-20-nu3, interval-censoring, scale-mixture,
    sinkhorn-0.03, sinkhorn-log-0.01, sinkhorn-log-0.002, cp-als-0.5, cp-als-0.85, smacof-classical,
    smacof-random, ista-80x200, ista-150x100, nnls, scf-24-q1.0, scf-40-q4.0, added-mass-10, added-mass-300,
    pagerank-0.9, pagerank-0.995, grcar, convection,
  ]
