"""The `shelflist` command.

Start reading at `main`, which lists the commands. `commands` has those that take one problem, and the others each have
a module `*_command`, except that `verify` is in `certificates`. The `*options` modules define shared flags, and
`display` and `plan_display` print results for a person.

Starting Python is most of a small query's time, so a module that is slow to load is imported only where it is used.
"""
