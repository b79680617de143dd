# The best settings. Enter them with: aatgs-bench run CONFIG --add tuned.yaml
- {eta: 10000.0, method: 'AATGS[3,-]', monitor: window, label: 'AATGS[3,-], tuned'}
