name: bound
problem: {name: bratu, n: 40, alpha: 20}
diagnostics: true
methods: ["AATGS[5,-]"]
