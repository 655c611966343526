"""Many jobs against their limits."""
