"""The Paths task: a flow's paths, picked on the map or typed."""
