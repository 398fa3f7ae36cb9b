"""From the rows of several tables to one scenario."""
