"""Where queries run: child processes, and Dask clusters."""
