"""The words of the Methods page, explained."""

GLOSSARY = """
**Why not just simulate?** A flow at 99.99% fails in one state out of 10,000. Plain simulation spends nearly all
its time on states in which nothing happens.

**SEED.** A root cause: a smallest set of links, nodes or risk groups whose failure together brings a flow down.

**CV** (coefficient of variation). How noisy one sample is, next to the figure that it estimates. Halving it cuts the
samples needed to a quarter.

**Variance reduction.** How many Monte Carlo samples one sample of a method is worth.

| Method | What it does |
| --- | --- |
| Monte Carlo | Fails each link as often as it really fails. Its figures here come from theory. |
| Baseline IS | Fails the links that matter to a flow more often, each on its own, and corrects for it. |
| SEED-ZV | Draws only states that hold a SEED, in exact proportion. No noise for one flow, but slow on many SEEDs. |
| SEED-BRE | Steers by the likeliest SEED. Its CV stays bounded as failures get rarer. |
| SEED-VRE | Steers by the sum of the SEEDs. Its CV vanishes as failures get rarer. |
| SEED-VRE+ | The default. Routes the likeliest states once, adds up the SEEDs, and samples only the rest. |

The four in the middle are from Liu and Lui's FAVE paper. For many flows they take turns between the flows' own
samplers, which is why their gain is smaller than for one flow. SEED-VRE+ has no single sample to measure, so it is
given the CV that would cost as many routed states.
"""
