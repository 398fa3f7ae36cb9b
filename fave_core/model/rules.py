"""The constants of the model that every layer shares."""

TOLERANCE = 1e-9
# A kernel counts the causes of failure up to the one that it is given.
DISCONNECTED, CONGESTED, LATENCY = 0, 1, 2
ANY_CAUSE = LATENCY
CAUSES = ("disconnected", "congested", "latency")
# The units of capacity that can be converted, each 1,000 times the last.
BIT_RATES = ("bit/s", "kbit/s", "Mbit/s", "Gbit/s", "Tbit/s", "Pbit/s")
