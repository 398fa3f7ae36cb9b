"""Networks that come from routers, whose rows are matched to those that are known instead of added to them.

`live_network` takes the place of `assembly.network` for such an import. `recognition` finds a dump's rows in the
scenario, `circuit_list` a table's rows among the routers' links, and `changes` lists what differs.
"""
