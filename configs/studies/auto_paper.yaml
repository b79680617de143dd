# Ours, not the paper's: Auto on the paper's problems, beside the best configuration that the paper
# runs on each. Auto's constants were chosen on these problems, so s2mpj is the independent test.
experiments:
  - name: symmetric Bratu
    problem: {name: bratu, alpha: 0}
    methods: [{method: "AATGS[3,-]", eta: inf, label: &best paper's best}, auto]
    quick: {problem.n: 40}
  - name: convective Bratu
    problem: {name: bratu, alpha: 20}
    stop: {max_iterations: 2000}
    methods: [{method: "AA[20,50]", label: *best}, auto]
    quick: {problem.n: 40}
  - name: H-equation
    problem: h_equation
    sweep: {problem.omega: [0.99, 1]}
    stop: {rtol: 1e-12, max_iterations: 120}
    methods: [{method: "AATGS[5,-]", label: *best}, auto]
    quick: {problem.n: 100}
  - name: Lennard-Jones
    problem: lennard_jones
    seeds: 20
    methods: [{method: "AA[20,100]", label: *best}, auto]
    quick: {seeds: 3}  # a smaller cluster would end at a saddle
  - name: cavity on a coarser mesh, n = 40
    problem: {name: navier_stokes, n: 40}
    stop: {rtol: 0, atol: 1e-8, max_iterations: 150}
    methods: [{method: "AA[10,-]", label: *best}, auto]
    quick: {problem.reynolds: 400, problem.n: 10}
  - name: minimax
    problem: minimax
    seeds: 5
    stop: {rtol: 0, max_iterations: 2000}
    methods: [{method: "AATGS[3,-]", label: *best}, auto]
    quick: {problem.n: 20, seeds: 3, stop.max_iterations: 300}

  # Each row of the paper's table, with the threshold that wins it.
  - name: logistic, λ = 1
    <<: &row
      stop: {rtol: 1e-12}
      methods: [{method: "AATGS[3,-]", monitor: window, label: *best}, auto]
      quick: {stop.rtol: 1e-4}
    problem: {name: logistic, lambda: 1}
    eta: 1e2
  - {name: "logistic, λ = 1e-1", <<: *row, problem: {name: logistic, lambda: 1e-1}, eta: 1e3}
  - {name: "logistic, λ = 1e-2", <<: *row, problem: {name: logistic, lambda: 1e-2}, eta: 1e3}
  - {name: "logistic, λ = 1e-3", <<: *row, problem: {name: logistic, lambda: 1e-3}, eta: 1e4}
  - {name: "logistic, λ = 1e-4", <<: *row, problem: {name: logistic, lambda: 1e-4}, eta: 1e4}
  - {name: "logistic, λ = 1e-5", <<: *row, problem: {name: logistic, lambda: 1e-5}, eta: 1e4}
