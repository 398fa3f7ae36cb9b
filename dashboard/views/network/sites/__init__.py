"""The Network page's Sites task: grouping nodes into sites, placing them, and merging nodes."""
