"""Pictures of the findings: the standard view in a file or a window, and one node explained."""
