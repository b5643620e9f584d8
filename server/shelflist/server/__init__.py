"""The gRPC service and `shelflist-server`. Start reading at `service`, and follow a call:

`intake` reads its request when `reading_room` allows. `dispatch` gives the bytes to a worker of the `pool`, with a
search slot if it needs one. In the worker, `jobs` and `plan_jobs` parse and answer it. A Batch stream holds one of the
`batch_places`, and `batches` cuts it into jobs. `main` and `serving` start and stop the whole.
"""
