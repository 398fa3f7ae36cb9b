"""Deduces a traffic matrix from interface counters. `deduce.py` runs the steps, in this order.

`ports` joins ports to links, and `measuring` makes one series for each counter. `balance` looks for faulty counters
and `outages` for links that were down. `fitting` then finds the flows, from `routes`, a `prior` and the `solver`.
`findings` says in words what is likely to be wrong.
"""
