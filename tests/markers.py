"""Which cases of a test belong to the README's command."""

import pytest


def slow_but(quick, cases):
    """The cases, with all but those in `quick` marked slow."""
    return [pytest.param(case, marks=() if case in quick else pytest.mark.slow) for case in cases]
