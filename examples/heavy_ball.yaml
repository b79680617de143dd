problem: {name: bratu, n: 30}
beta: 0.25
methods:
  - {method: python, factory: heavy_ball.py:HeavyBall}
  - auto
sweep: {momentum: [0.5, 0.8, 0.9]}
