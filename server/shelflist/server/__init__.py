"""The gRPC service and the `shelflist-server` command.

The main server process, or *serving process*, talks to the callers and forwards their requests as bytes. *Worker
processes* parse and answer the requests. Start reading at `service`, and follow a call:

1. `intake` reads the request, once `reading_room` finds memory for it.
2. `dispatch` gives the request to a worker of the `pool`, and limits how many searches run at once.
3. In the worker, `jobs` or `plan_jobs` answers it, and reports back through a `conversation`.

A Batch call skips the first step. `batch_places` admits it, and `batches` sends its queries to workers in chunks.
`main` reads the flags, and `serving` starts and stops the server.
"""
