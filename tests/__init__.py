"""A regular package, so that a stray `tests` package which some library installs cannot take its place."""
