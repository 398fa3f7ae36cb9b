"""Estimating unavailability.

`estimate.py` is the entry point. It picks an `Estimator`, and `stopping.py` runs that until its intervals are narrow
enough. Estimators see the network only through an `Oracle`.
"""
