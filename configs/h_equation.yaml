# Section 4.2 of the paper: Chandrasekhar's H-equation.
problem: {name: h_equation, n: 1000}
beta: 1.0
stop: {rtol: 1e-12, max_iterations: 120}
quick: {problem.n: 100}
methods:
  - AATGS[5,-]
  - AATGS[20,-]
  - AA[5,20]
  - AA[20,20]
  - {method: fixed-point, beta: 0.1}

experiments:
  - name: simpler
    problem: {omega: 0.99}
  - name: harder
    problem: {omega: 1}
  - name: easy
    problem: {omega: 0.5}
    plot: false  # the paper describes this case, but does not draw it
