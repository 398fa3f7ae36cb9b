"""The scenario: its rows, validation and edits."""
