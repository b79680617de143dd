"""Run tasks on a Dask cluster that shares no folder with this machine.

`client` hands them out with the files that they need, and `remote` is the workers' side.
"""

from .client import run_on_cluster

__all__ = ["run_on_cluster"]
