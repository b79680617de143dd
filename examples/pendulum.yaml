problem: {name: python, factory: pendulum.py:make, n: 100, angle: 1.5}
beta: 0.4
methods:
  - auto
  - AA[20,50]
  - fixed-point
