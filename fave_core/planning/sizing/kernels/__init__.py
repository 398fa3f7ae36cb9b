"""The compiled loops of sizing."""
