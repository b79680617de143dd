"""From stored results to figures, tables, verdicts and pages. Nothing here runs a solver."""
