"""From frames to the stress history at a node."""
