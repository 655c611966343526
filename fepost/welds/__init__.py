"""Welds: where their toes run, the structural stress there, and the codes' curves."""
