"""Recognising the claim that points come from a rejection sampler. Cheap to import."""

from typing import Any

from genval.core.errors import GenvalError
from genval.core.spec import parse_call
from genval.core.user_code import is_reference, load_object
from genval.samplers.base import Sampler
from genval.samplers.resolve import make_sampler


def joint_claim(claim: Any) -> Any:
    """The rejection sampler that a claim names, if its points have only a joint distribution."""
    if isinstance(claim, str) and is_reference(claim):
        claim = load_object(claim)
    elif isinstance(claim, str) and claim.partition("(")[0].strip() == "region":
        claim = make_sampler(parse_call(claim))
    if not isinstance(claim, Sampler):
        return None
    if claim.law is None and claim.needs_claim:
        raise GenvalError(
            f"the distribution of {claim.name} is not known: claim one with --dist (dist= in "
            "Python)"
        )
    return claim if claim.joint else None
