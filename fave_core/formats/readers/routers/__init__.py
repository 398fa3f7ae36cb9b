"""IS-IS and OSPF link-state databases, as routers print them.

`terminal` cleans the text. Each module in `dialects` maps one platform's lines to calls on a `collector`, which builds
`records`. `scopes` picks one instance and level or area. `isis` and `ospf` turn its records into a `database` of who
lists whom, `completeness` checks that nothing was cut off, and `circuits` keeps what both ends list. `reader` runs
these steps, and `grids` hands the result on as tables of nodes and links.
"""
