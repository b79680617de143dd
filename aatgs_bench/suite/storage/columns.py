"""The columns that every stored result has, with their Arrow types. Problems and methods add their own."""

from ...solvers import AATGS

#: The paper's parameters have columns of their own. Any other option of a method gets "method.NAME".
METHOD_OPTIONS = {
    name: {float: "float64", str: "string"}.get(type(default), "int64")
    for name, default in AATGS.defaults().items()
}

HISTORY = {
    "run_id": "int64",
    "experiment": "string",
    "label": "string",
    "iteration": "int64",
    "residual_norm": "float64",
    "restarted": "bool",
    "seconds": "float64",
}

SUMMARY = {
    "run_id": "int64",
    "experiment": "string",
    "label": "string",
    "problem": "string",
    "method": "string",
    **METHOD_OPTIONS,
    "rtol": "float64",
    "atol": "float64",
    "max_iterations": "int64",
    "seed": "int64",
    "status": "string",
    "message": "string",
    "iterations": "int64",
    "evaluations": "int64",
    "restarts": "int64",
    "residual_norm": "float64",
    "seconds": "float64",
}

#: The summary's column with a digest of the final x, its norm and three projections of it.
SKETCH = "answer_sketch"
#: Those with the options that a method's own entry sweeps, and with the length of x.
SWEPT, UNKNOWNS = "swept_options", "problem_size"
#: That with a digest of the attributes of an object that was given to `compare`.
OBJECT = "object_digest"
#: Those with the least ‖f‖ of the run, and with the metric that it was judged by, if that was not ‖f‖.
LEAST, METRIC = "least_residual_norm", "stop.metric"
