"""Where the work is done and its data is kept: threads, workers, scratch files, and what an interrupted run leaves."""
