"""Problem files. Start reading at `problems`. Batch files are in `queries` and `results`."""

from shelflist.files.problems import problem_json, read_problem, write_problem

__all__ = ["problem_json", "read_problem", "write_problem"]
