"""Meshes, their element shapes, and the results that live on them."""
