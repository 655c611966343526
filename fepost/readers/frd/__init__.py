"""CalculiX results (.frd), as the CalculiX GraphiX manual defines them under "Result Format"."""
