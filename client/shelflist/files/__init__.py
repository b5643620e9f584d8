"""Problem files. Batch files are in `queries` and `results`, and spreadsheets in `tables`."""

from shelflist.files.problems import problem_json, read_problem, write_problem

__all__ = ["problem_json", "read_problem", "write_problem"]
