"""All that only `Auto` uses. Start at `method`."""
