"""Initiation and growth as one process, which drives CalculiX. Mikhailov and Namestnikova, eqs. 9 to 14."""
