"""`python -m aatgs_bench` is `aatgs-bench`."""

from .cli import main

if __name__ == "__main__":
    main(prog_name="aatgs-bench")
