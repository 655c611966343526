"""Criteria, each of which judges one cycle. `table` lists them."""
