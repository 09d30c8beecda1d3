"""Batch ratings."""
