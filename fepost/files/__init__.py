"""Users' files, with the system's failures turned into InputError."""
