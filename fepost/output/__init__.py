"""What a job leaves: the VTU file, the summary and pictures."""
