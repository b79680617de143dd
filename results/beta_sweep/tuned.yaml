# The best settings. Enter them with: aatgs-bench run CONFIG --add tuned.yaml
- {eta: .inf, method: 'AATGS[3,-]', beta: 5.0, label: 'AATGS(3), tuned'}
- {eta: .inf, method: 'AATGS[3,-]', adapt_beta: true, beta: 0.3, label: 'AATGS(3),
    adaptive, tuned'}
- {method: auto, beta: 2.0, label: 'auto, tuned'}
