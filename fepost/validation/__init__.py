"""Criteria against fatigue tests."""
