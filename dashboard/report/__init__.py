"""The report: one HTML file that opens with no internet."""
