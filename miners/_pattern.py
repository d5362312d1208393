"""Pickles of `Pattern` from the first release name this module."""

from miners._patterns.pattern import Pattern

__all__ = ["Pattern"]
