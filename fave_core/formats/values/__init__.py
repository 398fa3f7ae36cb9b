"""What one cell or heading says. The commands and pages parse typed text with these too."""
