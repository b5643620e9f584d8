"""What a person reads of a shelf or a plan: the web page, the CSV, and the words that they share with the terminal.

Start at `page.py`, which fills the templates beside it. `drawing.py` and `planogram.html` draw a planogram, `swaps.py`
and `moves.py` make the steps for staff, and `plan_words.py` has a plan's sentences.
"""
