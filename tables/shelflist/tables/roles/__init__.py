"""The middle floor: which column is what. Each choice is made here, and kept with its reason.

`finding` finds a table's header, and `headings` says which columns could play a role, by the words of
`vocabulary.toml`. `evidence` then chooses among them by their values. `products`, `money`, `places`, `log`, `statuses`
and `buyers` say what each role's values look like, and `keys` weighs the two tables against each other.
"""
