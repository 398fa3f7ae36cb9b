"""Scenario to arrays, the compiled kernels, and one state explained."""
