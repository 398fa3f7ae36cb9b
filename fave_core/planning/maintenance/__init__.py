"""Planned work. Start at `assessment.py`.

`schedule.py` says what is down when, and in which slots. `harm.py` finds what is certain: who is hit, who is left
unprotected, and the clashes. `risk.py` weighs the failures that may come meanwhile, and `starts.py` tries other hours.
"""
