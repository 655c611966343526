"""Non-local stress: the tensor averaged round each node. `table` lists the kinds."""
