"""Makes the property tests draw the same examples in every run.

Hypothesis mixes in constants from whichever of our modules happen to be imported, which changes with the
order of the tests. It has no setting for that.
"""

from hypothesis.internal.conjecture import providers

if hasattr(providers, "_get_local_constants"):
    providers._get_local_constants = providers.Constants
