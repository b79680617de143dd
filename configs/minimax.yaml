# Section 4.6 of the paper: a bilinear game. The paper does not give its draw, so there are 20.
problem: {name: minimax, n: 100, step: 1e-4}
beta: 1e-4
seeds: 20
stop: {rtol: 0, max_iterations: 2000}
quick: {problem.n: 20, seeds: 3, stop.max_iterations: 300}

experiments:
  - name: bilinear game
    methods:
      - AATGS[3,-]
      - AA[10,20]
      - AA[20,20]
  - name: longer restart
    plot: false  # the paper describes this case, but does not draw it
    seeds: 5
    methods:
      - AA[10,50]
      - AA[20,50]
