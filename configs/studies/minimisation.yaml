# Ours, not the paper's: minimisers with little memory, against SciPy's L-BFGS-B. It needs the extra s2mpj.
# L-BFGS-B's line search often gives up before the gradient has fallen by 1e-8, so the race is to 1e-6.
stop: {rtol: 1e-6, max_iterations: 2999}  # 3,000 evaluations
compact: true
quick: {stop.max_iterations: 20}
methods:
  - {method: energy-tgs, m: 3}
  - {method: energy-tgs, m: 10}
  - {method: l-bfgs, m: 3}
  - {method: l-bfgs, m: 10}
  - {method: aatgs, m: 3, eta: inf, adapt_beta: true, label: "AATGS(3), adaptive"}
  - auto

experiments:
  - name: family
    problem: minimisation
    seeds: 3
    quick: {seeds: 1, sweep.problem.case: [allen-cahn, logistic-regression]}
    sweep:
      problem.case: [
        p-laplacian, minimal-surface, total-variation, allen-cahn, bratu-near-fold, logistic-regression,
        poisson-regression, log-sum-exp, factorisation, hanging-net, morse-cluster, rosenbrock-chain,
      ]
  # The paper's three problems with a symmetric Jacobian. Each β is one for which the plain step is stable.
  - name: Bratu
    problem: {name: bratu, objective: true}
    beta: 0.25
    quick: {problem.n: 20}
  - name: Lennard-Jones
    problem: {name: lennard_jones, objective: true}
    seeds: 3
    quick: {seeds: 1}
  - name: logistic
    problem: {name: logistic, objective: true}
  # The blind test: every unconstrained problem of S2MPJ whose default size is 10 to 50, from its own start.
  # First gradients can be vast, so the tolerance is absolute. S2MPJ is slow to evaluate, hence the budget.
  - name: CUTEst
    problem: s2mpj
    stop: {rtol: 0, atol: 1e-5, max_iterations: 499}
    quick: {sweep.problem.case: [DIXMAANB, TOINTGSS]}
    sweep:
      problem.case: [
        ARGLINB, ARGTRIGLS, ARWHEAD, BDQRTIC, BROWNAL, BROYDNBDLS, BRYBND, COSINE, CRAGGLVY, CURLY10,
        CURLY20, CURLY30, CYCLIC3LS, CYCLOOCFLS, DIXMAANA1, DIXMAANB, DIXMAANC, DIXMAAND, DIXMAANE1,
        DIXMAANF, DIXMAANG, DIXMAANH, DIXMAANI1, DIXMAANJ, DIXMAANK, DIXMAANL, DIXMAANM1, DIXMAANN,
        DIXMAANO, DIXMAANP, DIXON3DQ, DQRTIC, EDENSCH, EG2, ENGVAL1, ERRINROS, ERRINRSM, EXTROSNB, FLETBV3M,
        FLETCBV2, FLETCBV3, FLETCHBV, FLETCHCR, FMINSRF2, FMINSURF, GENHUMPS, GENROSE, HILBERTA, HILBERTB,
        HYDCAR6LS, INDEFM, INDEF, INTEQNELS, KSSLS, LIARWHD, MANCINO, METHANB8LS, METHANL8LS, MODBEALE,
        MOREBV, MSQRTALS, MSQRTBLS, NCB20B, NCB20, NONCVXU2, NONCVXUN, NONDIA, NONDQUAR, OSBORNEB, OSCIGRAD,
        OSCIPATH, PENALTY1, PENALTY2, POWELLSG, POWERSUM, QUARTC, SBRYBND, SCHMVETT, SCOSINE, SCURLY10,
        SCURLY20, SCURLY30, SINQUAD2, SINQUAD, SPARSINE, SPARSQUR, SPIN2LS, SSBRYBND, SSCOSINE, STRTCHDV,
        TOINTGOR, TOINTGSS, TOINTPSP, TOINTQOR, TQUARTIC, TRIGON1, TRIGON2, VARDIM, VAREIGVL, WATSON,
        YATP1CLS, YATP1LS, YATP2CLS, YATP2LS,
      ]
