"""Rankings, proposals, the optimiser and sales."""
