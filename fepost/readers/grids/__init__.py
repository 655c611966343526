"""Formats that hold a grid with named arrays: VTK's own, XDMF and Exodus."""
