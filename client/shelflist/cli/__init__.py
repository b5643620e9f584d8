"""The `shelflist` command.

Start reading at `main`, which lists the subcommands. `commands` has `solve`, `decide`, `evaluate`, `classify` and
`health`, and `certificates` has `verify`. Every other subcommand has a module named `*_command`. The `*options` modules
define shared flags, and `display` and `plan_display` print results for a person.

Start-up is most of a small query's time, so a module that is slow to load is imported only where it is used.
"""
