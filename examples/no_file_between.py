"""From scikit-fem to a fatigue map, with no file between: a cantilever that is bent to and fro."""

import meshio
import numpy as np
import skfem
from skfem.helpers import sym_grad
from skfem.io.meshio import to_meshio
from skfem.models.elasticity import lame_parameters, linear_elasticity, linear_stress

import fepost

LENGTH, SIDE, FORCE, STEEL = 100.0, 10.0, 500.0, lame_parameters(200_000, 0.3)

mesh = skfem.MeshHex.init_tensor(np.linspace(0, LENGTH, 11), np.linspace(0, SIDE, 3), np.linspace(0, SIDE, 3))
basis = skfem.Basis(mesh, skfem.ElementVector(skfem.ElementHex2()))
end = basis.boundary(lambda x: x[0] == LENGTH)
load = skfem.LinearForm(lambda v, _: FORCE / SIDE**2 * v[2]).assemble(end)
held = basis.get_dofs(lambda x: x[0] == 0)
moved = skfem.solve(*skfem.condense(linear_elasticity(*STEEL).assemble(basis), load, D=held))

# The stress, projected onto the corners of the elements.
tensor, corners = linear_stress(*STEEL)(sym_grad(basis.interpolate(moved))), basis.with_element(skfem.ElementHex1())
stress = np.array([[corners.project(tensor[i, j]) for j in range(3)] for i in range(3)]).transpose(2, 0, 1)
result = to_meshio(mesh, point_data={"stress": stress}, encode_cell_data=False)

assessment = fepost.run(
    fepost.Job(
        results=result,
        material=fepost.Material(fatigue_limit=400, torsion_limit=260, knee_cycles=1e6, slope=8),
        blocks=[fepost.Block(frames=[1], ratio=-1)],
    )
)
fatigue: meshio.Mesh = assessment.to_meshio()
print(f"Greatest NESF: {fatigue.point_data['findley_nesf'].max():.2f}")
assessment.plot("nesf", screenshot="no_file_between.png")
