"""Write the deck of a quarter of a wide plate with a hole of radius 1, under 100 MPa along y.

python -m meshes.plate_quarter > plate_quarter.inp && ccx plate_quarter
"""

from meshes.structured import Deck, quarter_plate

if __name__ == "__main__":
    print(Deck(quarter_plate(0.04, 200, 200)).in_tension(), end="")
