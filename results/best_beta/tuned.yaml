# The best settings. Enter them with: aatgs-bench run CONFIG --add tuned.yaml
- {eta: .inf, method: 'AATGS[3,-]', beta: 0.25, label: 'AATGS[3,-], no restart, tuned'}
- {method: 'AA[5,50]', beta: 0.125, label: 'AA[5,50], tuned'}
- {method: 'AA[20,-]', beta: 0.125, label: 'AA[20,-], tuned'}
- {method: 'AA[100,-]', beta: 0.125, label: 'AA[100,-], tuned'}
- {method: 'AATGS[5,-]', beta: 0.25, label: 'AATGS[5,-], tuned'}
- {method: 'AA[20,50]', beta: 1.0, label: 'AA[20,50], tuned'}
