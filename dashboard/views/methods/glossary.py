"""The words of the Methods page, explained."""

_TERMS = """
**Why not just simulate?** A flow at 99.99% fails in one state out of 10,000. Plain simulation spends nearly all
its time on states in which nothing happens.

**SEED.** A minimal cut set: links, nodes or risk groups (SRLGs) that bring a flow down when they fail together, and
none of which can be left out. It counts congestion and latency as well as disconnection.

**Importance sampling (IS).** Drawing failures more often than they happen, and weighting each sample to make up for it.

**Stratified sampling.** Splitting the states into strata and estimating each alone. Here there are two: the most
probable states, which are all routed, and the rest, which are sampled.

**Control variate.** A figure that is cheap to work out and close to the one wanted, so that only the difference needs
sampling. Here it is the probability that one of the flow's known SEEDs is down.

**CV** (coefficient of variation). How noisy one sample is, next to the figure that it estimates. Halving it cuts the
samples needed to a quarter.

**Variance reduction.** How many Monte Carlo samples one sample of a method is worth.
"""

_METHODS = """
| Method | What it does |
| --- | --- |
| Monte Carlo | Fails each link as often as it really fails. Its figures here come from theory. |
| Baseline IS | Fails the links that matter to a flow more often, each on its own, and corrects for it. |
| SEED-ZV | Draws only states with a SEED down, in exact proportion. Zero variance for one flow; slow on many SEEDs. |
| SEED-BRE | IS guided by the likeliest SEED. Bounded relative error: its CV stays level as failures get rarer. |
| SEED-VRE | IS guided by the sum over SEEDs. Vanishing relative error: its CV falls as failures get rarer. |
| SEED-VRE+ | The default. Stratified sampling, with the minimal cut sets as a control variate. |

The four in the middle are from Liu and Lui's FAVE paper. For many flows they use a mixture of the flows' own
samplers, which is why their gain is smaller than for one flow. SEED-VRE+ has no single sample to measure, so it is
given the CV that would cost as many failure states.
"""


GLOSSARY = (_TERMS, _METHODS)
