# Ours, not the paper's: nine more families of loops that people accelerate.
# They are no blind test: Auto was tuned on two of them, and each change to it is checked on all.
name: held out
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
    bellman-0.95, bellman-0.995, shares-0, shares-3, lp-10x30, lp-40x60,
    bradley-terry-20, bradley-terry-60, blahut-8x16, blahut-40x20, beliefs-0.33, beliefs-0.4,
    nmf-2, nmf-3, hnc-0.25, hnc-0.4, condensate-2, condensate-100,
  ]
