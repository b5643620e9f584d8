"""This package plans a whole chain of stores: it makes a plan for each store and category, and ranks the plans.

Start reading at `running.plan_chain`. A `Job` is one plan to make, and a venue is where jobs run: on this machine's
cores, on servers, or on Dask. `folder` saves the finished plans in a directory. `shrinking` corrects the plans'
estimated gains for selection bias, `ranking` sorts and totals them, and `summary` writes the ranking as CSV and HTML.
"""

from shelflist.chain.folder import Folder
from shelflist.chain.jobs import Outcome, Settings
from shelflist.chain.ranking import Ranking, Total
from shelflist.chain.running import plan_chain
from shelflist.chain.summary import write_summary

__all__ = ["Folder", "Outcome", "Ranking", "Settings", "Total", "plan_chain", "write_summary"]
