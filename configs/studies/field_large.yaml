# Ours, not the paper's: eight families with 10,000 unknowns or more, with each method's memory.
name: large
problem: field
memory: true
stop: {rtol: 1e-8, max_iterations: 2999}  # 3,000 evaluations
quick: {stop.max_iterations: 10}
methods:
  - auto
  - {method: auto, memory: 5, label: "auto, 5 pairs"}
  - speedmapping
  - daarem
  - AA[10,-]
sweep:
  problem.case: [
    metal-weak, metal-strong, composite-30, composite-300, neutrons-0.97, neutrons-0.999,
    reactor-40, reactor-150, denoising-0.05, denoising-0.2, supply-chain-0.1, supply-chain-0.02,
    wealth-0.05, wealth-0.01, perron-2000, perron-400,
  ]
