"""The parts of the analysis pages."""
