"""Materials and their S-N curves."""
