name: noise
problem: {name: field, case: bellman-0.95}
stop: {rtol: 1e-4, max_iterations: 999}
seeds: 3
methods: ["AATGS[5,-]"]
sweep:
  vary.noise: [0, 1e-6, 1e-5, 3e-5, 1e-4, 3e-4]
