"""This package presents a shelf or a plan to people: as an HTML report, as CSV, and as sentences.

Start reading at `page.py`, which fills the templates beside it. `drawing.py` and `planogram.html` draw a planogram, and
`swaps.py` and `moves.py` make the steps for staff. `plan_words.py` gathers a plan's sentences, which the terminal and
the interactive page use too.
"""
