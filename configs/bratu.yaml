problem: bratu
methods:
  - AATGS[3,-]
