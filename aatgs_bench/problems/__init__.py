"""The problems that a config can name. `registry` lists them."""
