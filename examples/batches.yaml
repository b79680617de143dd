methods: [auto, fixed-point]
experiments:
  - name: CSV
    problem: {name: logistic, data: batches.csv, target: outcome}
  - name: LIBSVM
    problem: {name: logistic, data: batches.svm}
