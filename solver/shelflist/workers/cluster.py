"""The former name of `shelflist.cluster.batches`, for programs that import it."""

from shelflist.cluster.batches import batch_on_dask

__all__ = ["batch_on_dask"]
