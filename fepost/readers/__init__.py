"""Readers of solver results, one per format. `table` lists them."""
