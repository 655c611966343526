"""Jobs, and their evaluation."""
