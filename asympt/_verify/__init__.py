"""Errors against a reference, and the orders at which they fall."""

from asympt._verify.api import verify
from asympt._verify.result import Verification

__all__ = ["Verification", "verify"]
