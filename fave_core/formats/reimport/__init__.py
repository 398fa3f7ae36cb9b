"""Networks that come from routers, and are imported again."""
