# Ours: the methods of Figure 4.1, each at several values of β.
problem: {name: bratu, n: 200}
stop: {rtol: 1e-8, max_iterations: 2000}
compact: true
quick: {problem.n: 10, stop.max_iterations: 10}
sweep: {beta: [0.125, 0.25, 0.5, 1]}
experiments:
  - name: symmetric
    methods:
      - {method: "AATGS[3,-]", eta: inf, label: "AATGS[3,-], no restart"}
      - AA[5,50]
      - AA[20,-]
      - AA[100,-]
  - name: convective
    problem: {alpha: 20}
    methods: ["AATGS[5,-]", "AA[5,50]", "AA[20,50]"]
