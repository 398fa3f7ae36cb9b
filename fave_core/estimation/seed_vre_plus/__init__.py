"""SEED-VRE+, the default method. Start with `method.py`."""
