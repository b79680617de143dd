# Ours, not the paper's: 25 iterations that people accelerate in practice, for four draws of their data.
# Each method gets the problem's β, and whichever of its objective and bounds it can use.
name: field
problem: field
seeds: 4
stop: {rtol: 1e-8, max_iterations: 2999}  # 3,000 evaluations
compact: true
quick: {seeds: 1, stop.max_iterations: 30}
methods:
  - auto
  - {method: auto, hints: false, beta: 1, label: "auto, no hints"}
  - speedmapping
  - {method: speedmapping, hints: false, beta: 1, label: "speedmapping, no hints"}
  - daarem
  - acx
  - squarem
  - AA[10,-]
  - {method: "AA[10,-]", safeguard: true, label: "AA[10,-], safeguarded"}
  - fixed-point
sweep:
  problem.case: [
    hasselblad-0, hasselblad-1, hasselblad-2, mvt-10-nu1, mvt-20-nu3, interval-censoring, scale-mixture,
    sinkhorn-0.03, sinkhorn-log-0.01, sinkhorn-log-0.002, cp-als-0.5, cp-als-0.85,
    smacof-classical, smacof-random, ista-80x200, ista-150x100, nnls, scf-24-q1.0, scf-40-q4.0,
    added-mass-10, added-mass-300, pagerank-0.9, pagerank-0.995, grcar, convection,
  ]
