"""What outlives a run of a page: saved scenarios, workspaces and background jobs. No Streamlit."""
