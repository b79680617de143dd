# The training problems. No family here is among those of contest.yaml.
name: training
problem: field
hints: false
stop: {rtol: 1e-8, max_iterations: 999}
methods:
  - {method: ridge.py:Ridge, sweep: {ridge: {log: [1e-8, 1, 5]}}}
  - {method: aa, sweep: {m: [3, 5, 10, 20, 40]}}
sweep:
  problem.case: [hasselblad-0, blahut-8x16, beliefs-0.33, condensate-2]
