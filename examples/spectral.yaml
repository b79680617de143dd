problem: field
seeds: 4
methods:
  - {method: python, solver: spectral.py:solve, label: spectral}
  - auto
  - squarem
sweep: {problem.case: [hasselblad-0, nnls, pagerank-0.9]}
