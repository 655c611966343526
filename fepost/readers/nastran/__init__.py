"""Nastran: .op2 and .h5 results, and bulk data."""
