"""The errors that hbfem raises on purpose. Each message names the cause and the cure."""


class HbfemError(Exception):
    """Base of every deliberate error."""


class InputError(HbfemError, ValueError):
    """The input is wrong, ambiguous or past a stated limit. The command line exits with 2."""


class AnalysisError(HbfemError, RuntimeError):
    """There is no trustworthy result. The command line exits with 3."""


class ConvergenceError(AnalysisError):
    """A solver or sampler did not converge."""


class UnstableGroundError(AnalysisError):
    """The ground fails before the footing carries any load."""
