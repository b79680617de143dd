# Section 4.1 of the paper: the modified Bratu problem, 40,000 unknowns.
problem: {name: bratu, n: 200, lambda: 1}
beta: 1.0
stop: {rtol: 1e-8, max_iterations: 2000}
quick: {problem.n: 40}

experiments:
  - name: symmetric
    problem: {alpha: 0}
    stop: {max_iterations: 1000}
    methods:
      - method: AATGS[3,-]
        eta: inf
        label: AATGS[3,-], no restart
      - AA[20,-]
      - AA[100,-]
      - {method: fixed-point, beta: 0.1}

  - name: restarts
    problem: {alpha: 20}
    methods:
      - AATGS[5,-]
      - method: AATGS[5,50]
        eta: inf
      - method: AATGS[5,-]
        eta: inf
        label: AATGS[5,-], no restart
      - {method: fixed-point, beta: 0.1}

  - name: convective
    problem: {alpha: 20}
    methods:
      - AATGS[5,-]
      - AA[5,50]
      - AA[20,50]
      - {method: fixed-point, beta: 0.1}
