"""A plan in plain words, for the terminal, the report and the page alike. Text between backticks is a command."""

from shelflist.planner import Plan
from shelflist.report.basis_words import BasisWords
from shelflist.report.gain_words import GainWords
from shelflist.report.work_words import WorkWords


class PlanWords:
    def __init__(self, plan: Plan) -> None:
        self.gain = GainWords(plan)
        """What do I gain, and how sure is it?"""
        self.work = WorkWords(plan)
        """What do I move?"""
        self.basis = BasisWords(plan)
        """What was measured, assumed and proved?"""
