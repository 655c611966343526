"""Abaqus: input decks (which CalculiX shares), .fil files, and exports of .odb files."""
