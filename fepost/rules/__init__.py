"""Rules, which accumulate the cycles of a spectrum into Λ and damage. `table` lists them."""
