"""From YAML to a plan. Start at `planning`."""
