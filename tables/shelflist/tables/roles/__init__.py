"""Decides the role of each column, such as "profit" or "household", and keeps the reason for each choice.

Start reading at `table`, which holds those choices. `finding` finds a table's header, and `headings` says which columns
could play a role, by the words in `vocabulary.toml`. `evidence` then chooses among those columns by their values.
`products`, `money`, `places`, `log`, `statuses` and `buyers` say what each role's values look like, and `keys` chooses
the columns that join the log to the product list.
"""
