"""Loads that shake a structure: PSDs, sines and measured motion, turned into weights on modes and other frames."""
