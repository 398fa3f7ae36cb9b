"""Which failure states to look at, and what each weighs. Every analysis gets its states from here.

| To | Use |
| --- | --- |
| route states, on all workers | `oracle.Oracle` |
| get the expected value of something, with an interval | `expectation.expectation`, or `StratifiedMean` |
| try each single failure | `sweep.single_failures` |
| work on one weighted set of states | `strata.Strata`, or `cache.StateCache` to share it with other analyses |
| draw random numbers that no other step draws | `streams.Stream` |
"""
