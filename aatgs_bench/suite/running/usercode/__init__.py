"""The Python code that a config names: `my_file.py:make` or `package.module:make`.

It only ever runs in a worker process that has seen no other user's code, and no other version of it.
`locating` finds it without running it, `loading` imports it, and `watching` records what it reads.
"""
