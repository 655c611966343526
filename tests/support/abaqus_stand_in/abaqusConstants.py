"""The symbolic constants that the stand-in for Abaqus knows."""


class SymbolicConstant(object):
    def __init__(self, text):
        self._text = text

    def __repr__(self):
        return self._text


CENTROID, ELEMENT_NODAL, INTEGRATION_POINT, NODAL, TIME, MODAL, FREQUENCY = map(
    SymbolicConstant, ["CENTROID", "ELEMENT_NODAL", "INTEGRATION_POINT", "NODAL", "TIME", "MODAL", "FREQUENCY"]
)
