"""Numbers (`wording`) and answers (`sentences`) in words, for commands, pages and the report alike."""
