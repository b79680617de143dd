"""Run tasks on a Dask cluster that shares no folder with this machine.

`client` hands them out, `bundle` holds the files that travel with them, and `remote` is the workers' side.
"""

from .client import run_on_cluster

__all__ = ["run_on_cluster"]
