# The best settings. Enter them with: aatgs-bench run CONFIG --add tuned.yaml
- {method: 'AATGS[3,-]', monitor: window, label: 'AATGS[3,-], tuned'}
