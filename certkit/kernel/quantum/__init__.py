"""Geometry, patterns, circuits and exact arithmetic."""
