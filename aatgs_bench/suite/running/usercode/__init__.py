"""The Python code that a config names: `my_file.py:make` or `package.module:make`.

`locating` finds it without running it, and `loading` imports it. `isolation` gives each run a new copy of
it, and `watching` records the files that the run reads.
"""
