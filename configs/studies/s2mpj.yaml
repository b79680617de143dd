# Ours, on problems that are not: all 51 square systems of CUTEst in S2MPJ, at their default sizes and starts.
# f is -F and β is 1. Any root is right. The methods are those of baselines. It needs the extra s2mpj.
problem: s2mpj
stop: {rtol: 0, atol: 1e-8, max_iterations: 999}  # first residuals reach 1e10, so no rtol would mean a root
compact: true
quick: {sweep.problem.case: [HYPCIR, BOOTH], stop.max_iterations: 20}
methods:
  - auto
  - AATGS[5,-]
  - AATGS[50,-]
  - AA[5,-]
  - AA[10,-]
  - {method: broyden, m: 5}
  - {method: broyden, m: 50}
  - {method: anderson-type1, m: 5}
  - {method: scs, m: 10}
  - {method: adaptive-anderson, m: 5}
  - {method: periodic-pulay, m: 5, period: 3, label: "periodic-pulay, m = 5"}
  - {method: periodic-pulay, m: 20, period: 25, label: "periodic-pulay, m = 20"}
  - {method: ngmres, m: 10}
  - {method: rre, m: 20}
  - {method: rre, m: 50}
  - {method: nltgcr, m: 50, max_error: inf, downhill: true, label: "nltgcr, downhill"}
  - {method: nltgcr, m: 50, period: 10, max_error: inf, label: "nltgcr, adaptive"}
  - {method: newton-krylov, outer_k: 0, inner_maxiter: 10}
  - hybr
sweep:
  problem.case: [
    ARGTRIG, BOOTH, BROYDN3D, BT10, CLUSTER, COOLHANS, CUBENE, CYCLIC3, DENSCHNDNE, DENSCHNFNE, EIGENB,
    EXTROSNBNE, FLT, GOTTFR, HATFLDFLNE, HATFLDF, HATFLDG, HELIXNE, HIMMELBA, HIMMELBC, HIMMELBD, HS8,
    HYDCAR20, HYDCAR6, HYPCIR, INTEQNE, KSS, LUKSAN21, MANCINONE, METHANB8, METHANL8, MSQRTA, MSQRTB,
    n10FOLDTR, OSCIGRNE, OSCIPANE, POWELLBS, POWELLSQ, POWERSUMNE, PRICE3NE, PRICE4NE, QINGNE, RECIPE,
    RSNBRNE, SSBRYBNDNE, TQUARTICNE, WAYSEA1NE, WAYSEA2NE, YATP1CNE, YATP2CNE, ZANGWIL3,
  ]
