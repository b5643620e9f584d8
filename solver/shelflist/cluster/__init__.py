"""Running on a Dask cluster, which needs the `dask` extra here and the same Shelflist on every worker.

Start reading at `batches`, which deals out a batch's queries. `backlog` reads them ahead, and `connection` connects.
"""
