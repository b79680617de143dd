problem: {name: linear, matrix: drift.mtx, rhs: drift_rhs.mtx}
beta: 0.5
methods:
  - auto
  - AA[inf,-]
  - fixed-point
