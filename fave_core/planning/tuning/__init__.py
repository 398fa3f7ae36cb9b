"""Meeting more targets by changing a few metrics.

Start at `tune.py`. `metrics.py` says what may change, `trials.py` routes a network with some changes, `candidates.py`
points to the changes worth trying, `search.py` chooses among them, and `steps.py` puts them in order and explains them.
"""
