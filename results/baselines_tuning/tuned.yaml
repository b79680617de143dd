# The best settings. Enter them with: aatgs-bench run CONFIG --add tuned.yaml
- {method: 'AATGS[50,-]', hints: false, label: 'AATGS[m,-], tuned'}
- {method: 'AA[5,-]', hints: false, label: 'AA[m,-], tuned'}
- {m: 50, method: broyden, hints: false, label: 'broyden, tuned'}
- {m: 5, method: anderson-type1, hints: false, label: 'anderson-type1, tuned'}
- {m: 10, method: scs, hints: false, label: 'scs, tuned'}
- {m: 5, method: adaptive-anderson, hints: false, label: 'adaptive-anderson, tuned'}
- {m: 10, method: ngmres, hints: false, label: 'ngmres, tuned'}
- {m: 20, method: rre, hints: false, label: 'rre, tuned'}
- {m: 5, method: periodic-pulay, hints: false, period: 3, label: 'periodic-pulay,
    tuned'}
- {m: 50, method: nltgcr, hints: false, max_error: .inf, period: 1, restart: 50, label: 'nltgcr,
    tuned'}
- {method: newton-krylov, hints: false, inner_maxiter: 10, line_search: armijo, outer_k: 0,
  label: 'newton-krylov, tuned'}
