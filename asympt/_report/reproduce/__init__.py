"""The figures and stated results of Kirschner (1996), computed afresh and tied into one report."""

from asympt._report.reproduce.api import Reproduction, reproduce

__all__ = ["Reproduction", "reproduce"]
