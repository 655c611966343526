"""Stresses as text: Abaqus field reports, printed tables of Abaqus and CalculiX, and plain tables."""
