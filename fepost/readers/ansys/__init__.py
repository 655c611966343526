"""Ansys results files (.rst)."""
