"""Keeps `batch_on_dask` importable under its former path. The function lives in `shelflist.cluster.batches`."""

from shelflist.cluster.batches import batch_on_dask

__all__ = ["batch_on_dask"]
