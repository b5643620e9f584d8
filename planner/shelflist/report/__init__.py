"""This package writes what a person reads of a shelf or a plan: the HTML report, the CSV, and the sentences in them.

Start reading at `page.py`, which fills the templates beside it. `drawing.py` and `planogram.html` draw a planogram,
`swaps.py` and `moves.py` make the steps for staff, and `plan_words.py` gathers a plan's sentences, which the terminal
and the interactive page use too.
"""
