"""`solve`: the driver, the stopping test, the safeguards and the result."""
