"""The FAVE dashboard: `views` are its pages, built from `ui` and `charts` over `state`."""
