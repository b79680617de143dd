"""From YAML to a plan. Start at `planning`; `model` says what a config may hold."""
