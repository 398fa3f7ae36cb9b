"""The constants of the model that every layer shares."""

TOLERANCE = 1e-9
# A kernel counts the causes of failure up to the one that it is given.
DISCONNECTED, CONGESTED, LATENCY = 0, 1, 2
CAUSES = ("disconnected", "congested", "latency")
