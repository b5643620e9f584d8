"""Runs batches of queries on a Dask cluster.

The calling machine needs Shelflist's `dask` extra, and every Dask worker needs the same version of Shelflist.

Start reading at `batches`, which distributes a batch's queries among the workers. `backlog` reads the queries ahead,
and `connection` connects to the scheduler.
"""
