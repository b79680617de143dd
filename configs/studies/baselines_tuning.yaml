# Ours: each rival's window, on the problems of field. baselines and s2mpj enter the best.
name: training
problem: field
hints: false
stop: {rtol: 1e-8, max_iterations: 999}
compact: true
quick: {sweep.problem.case: [grcar], stop.max_iterations: 3}
methods:
  - {method: aatgs, sweep: {m: &windows [5, 10, 20, 50]}}
  - {method: aa, sweep: {m: *windows}}
  - {method: broyden, sweep: {m: *windows}}
  - {method: anderson-type1, sweep: {m: *windows}}
  - {method: scs, sweep: {m: *windows}}
  - {method: adaptive-anderson, sweep: {m: *windows}}
  - {method: ngmres, sweep: {m: *windows}}
  - {method: rre, sweep: {m: *windows}}
  - {method: periodic-pulay, sweep: {m: *windows, period: [3, 5, 10, 25]}}
  - {method: nltgcr, sweep: {m: *windows, period: [1, 10], max_error: [1e3, inf], downhill: [false, true]}}
  - {method: newton-krylov, sweep: {outer_k: [0, 10], inner_maxiter: [10, 30]}}
sweep:
  problem.case: [
    hasselblad-0, hasselblad-1, hasselblad-2, mvt-10-nu1, mvt-20-nu3, interval-censoring, scale-mixture,
    sinkhorn-0.03, sinkhorn-log-0.01, sinkhorn-log-0.002, cp-als-0.5, cp-als-0.85, smacof-classical,
    smacof-random, ista-80x200, ista-150x100, nnls, scf-24-q1.0, scf-40-q4.0, added-mass-10, added-mass-300,
    pagerank-0.9, pagerank-0.995, grcar, convection,
  ]
