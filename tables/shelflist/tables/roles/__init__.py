"""The second floor: which column is what. Every guess about a table is made here, with its evidence."""
