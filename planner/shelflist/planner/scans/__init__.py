"""This package holds the scans, which are the orders in which shoppers may meet the spots of a planogram.

Start reading at `scan.py`. To add a scan, write a file like `centre.py`, and add its `SCAN` to `SCANS` below. The
command line, the planner, `measure` and the report all take their scans from `SCANS`.
"""

from shelflist.planner.scans import centre, ends, eye
from shelflist.planner.scans.scan import Scan

SCANS: dict[str, Scan] = {scan.name: scan for scan in (ends.SCAN, centre.SCAN, eye.SCAN)}
DEFAULT_SCAN = ends.SCAN.name

__all__ = ["DEFAULT_SCAN", "SCANS", "Scan"]
