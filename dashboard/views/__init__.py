"""A folder for each page. What several pages share is in `ui`, `charts`, `state` and `report`."""
