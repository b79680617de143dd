# The best settings. Enter them with: aatgs-bench run CONFIG --add tuned.yaml
- {method: 'AATGS[3,-]', beta_factor: 1.0, hints: false, label: 'AATGS(3), tuned'}
- {method: 'AATGS[3,-]', adapt_beta: true, beta_factor: 1.0, hints: false, label: 'AATGS(3),
    adaptive, tuned'}
- {method: 'AA[3,50]', beta_factor: 1.0, hints: false, label: 'AA(3), tuned'}
- {method: 'AATGS[5,-]', beta_factor: 1.0, hints: false, label: 'AATGS(5), tuned'}
- {eta: 1000000.0, method: 'AATGS[5,-]', adapt_beta: true, beta_factor: 1.0, hints: false,
  label: 'AATGS(5), adaptive, tuned'}
- {method: 'AA[5,20]', beta_factor: 0.5, hints: false, label: 'AA(5), tuned'}
- {eta: 1000000.0, method: 'AATGS[10,-]', beta_factor: 1.0, hints: false, label: 'AATGS(10),
    tuned'}
- {eta: 1000000.0, method: 'AATGS[10,-]', adapt_beta: true, beta_factor: 1.0, hints: false,
  label: 'AATGS(10), adaptive, tuned'}
- {method: 'AA[10,20]', beta_factor: 1.0, hints: false, label: 'AA(10), tuned'}
- {method: 'AA[50,50]', beta_factor: 1.0, hints: false, label: 'AA(50), tuned'}
