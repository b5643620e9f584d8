"""Runs batches on a Dask cluster. It needs the `dask` extra here, and the same Shelflist on every Dask worker.

Start reading at `batches`, which deals out a batch's queries. `backlog` reads them ahead, and `connection` connects.
"""
