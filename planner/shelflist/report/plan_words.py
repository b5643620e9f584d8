"""Gathers a plan's sentences, which the terminal, the report and the interactive page share.

In these sentences, text between backticks is a command or an option.
"""

from shelflist.planner import Plan
from shelflist.report.basis_words import BasisWords
from shelflist.report.gain_words import GainWords
from shelflist.report.work_words import WorkWords


class PlanWords:
    def __init__(self, plan: Plan) -> None:
        self.gain = GainWords(plan)
        """The sentences on what the plan gains, and how sure that is."""
        self.work = WorkWords(plan)
        """The sentences on what staff must move."""
        self.basis = BasisWords(plan)
        """The sentences on what was measured, assumed and proved."""
