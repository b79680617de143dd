"""The Python code that a config names: `my_file.py:make` or `package.module:make`.

`locating` finds it without running it, `modules` imports it, and `loading` takes the function from it.
`isolation` gives each run a new copy of it.
"""
