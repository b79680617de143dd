"""From a plan to outcomes, in worker processes here or on a cluster. Start at `execution`."""
