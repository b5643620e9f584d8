"""Reads and writes Shelflist's JSON files.

Start reading at `problems`, which handles problem files. `queries` reads a batch file, and `results` writes a batch's
results. They build on `json_text` for parsing and on `disk` for opening files.
"""

from shelflist.files.problems import problem_json, read_problem, write_problem

__all__ = ["problem_json", "read_problem", "write_problem"]
