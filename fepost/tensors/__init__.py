"""Stress tensors and paths: components, principal stresses, and the smallest circle and ball."""
