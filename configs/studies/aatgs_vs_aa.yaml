# Ours: when does AATGS need fewer evaluations than AA? Each method has its best setting from
# aatgs_vs_aa_tuning, which has none of these problems. Between close settings, rounding decides which is best.
# For AATGS(3) that changes the answer, so its runner-up is entered too.
stop: {rtol: 1e-8, max_iterations: 999}
hints: false
asymmetry: true
compact: true
quick: {stop.max_iterations: 3}
methods:
  - {method: "AA[3,20]", label: AA(3)}
  - {method: "AATGS[3,-]", beta_factor: 0.5, label: AATGS(3)}
  - {method: "AATGS[3,-]", label: "AATGS(3), runner-up"}
  - {method: "AATGS[3,-]", adapt_beta: true, beta_factor: 0.5, label: "AATGS(3), adaptive"}
  - {method: "AA[5,50]", label: AA(5)}
  - {method: "AATGS[5,-]", label: AATGS(5)}
  - {method: "AATGS[5,-]", adapt_beta: true, label: "AATGS(5), adaptive"}
  - {method: "AA[10,20]", label: AA(10)}
  - {method: "AATGS[10,-]", eta: 1e6, label: AATGS(10)}
  - {method: "AATGS[10,-]", adapt_beta: true, eta: 1e6, label: "AATGS(10), adaptive"}
  - {method: "AA[50,100]", label: AA(50)}

experiments:
  - name: held out
    problem: field
    seeds: 2
    quick: {seeds: 1, sweep.problem.case: [shares-0]}
    sweep:
      problem.case: [
        bellman-0.95, bellman-0.995, shares-0, shares-3, lp-10x30, lp-40x60, bradley-terry-20,
        bradley-terry-60, blahut-8x16, blahut-40x20, beliefs-0.33, beliefs-0.4, nmf-2, nmf-3, hnc-0.25,
        hnc-0.4, condensate-2, condensate-100,
      ]
  - name: large
    problem: field
    quick: {sweep.problem.case: [metal-weak]}
    sweep:
      problem.case: [
        metal-weak, metal-strong, composite-30, composite-300, neutrons-0.97, neutrons-0.999, reactor-40,
        reactor-150, denoising-0.05, denoising-0.2, supply-chain-0.1, supply-chain-0.02, wealth-0.05,
        wealth-0.01, perron-2000, perron-400,
      ]
  - name: Bratu
    problem: {name: bratu, n: 100}
    beta: 0.25  # the plain step is stable
    sweep: {problem.alpha: [0, 100]}
    quick: {problem.n: 10}
  - name: H-equation
    problem: {name: h_equation, omega: 0.99}
  - name: Lennard-Jones
    problem: lennard_jones
    seeds: 2
  - name: logistic
    problem: {name: logistic, lambda: 1e-2}
