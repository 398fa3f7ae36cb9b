"""From the drafts of several tables to one scenario.

`inputs` gathers what every stage reads. `network` joins the nodes and links, `stages` takes them on through `flows`,
`risk_groups` and `gaps` to a scenario, and `finishing` checks it.
"""
