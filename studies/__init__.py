"""The studies that no config can express. Each writes one table for results/; `make studies` runs them."""
