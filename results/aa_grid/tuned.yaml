# The best settings. Enter them with: aatgs-bench run CONFIG --add tuned.yaml
- {method: 'AA[10,10]', label: 'AA[m,d], tuned'}
