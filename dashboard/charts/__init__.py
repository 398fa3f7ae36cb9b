"""Results as Plotly figures. No Streamlit, so that the report can share them."""
