"""Compiled execution: cached kernels, vector registers, and chunks of nodes on threads."""
