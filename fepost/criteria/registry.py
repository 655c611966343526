"""The criteria by name. This file imports nothing, so that `fepost --help` and ParaView's panel can list them."""

CRITERIA = {
    "findley": "the default: ductile metals under any load, mostly on the safe side",
    "papuga": "the closest to tests of the fatigue limit, with means and out of phase",
    "matake": "normal stress on the plane of greatest shear",
    "mcdiarmid": "the same, from the torsion limit and the ultimate strength",
    "mcdiarmid-max": "McDiarmid's sum on its worst plane, so without jumps",
    "max-principal": "brittle materials, and design codes that go by stress range",
    "macha": "the worst instant of shear and normal stress, for loads without a mean",
    "gough-pollard": "reversed bending with torsion on a stated cross-section",
    "dang-van": "the fatigue limit of hard metals, instant by instant",
    "dang-van-amplitude": "greatest shear amplitude and hydrostatic stress, taken apart",
    "sines": "in-phase loads with a mean stress",
    "crossland": "a quick check of in-phase loads; unsafe out of phase",
    "kakuno-kawada": "in-phase loads, fitted to all three fatigue limits",
    "papadopoulos": "hard metals out of phase, from all slip systems",
    "liu-zenner": "ductile metals with means and out of phase, from the shear and normal stress on all planes",
    "energy": "periodic loads with any mean, from strain energy",
    "mises-haigh": "the textbook's Goodman line in von Mises stress",
    "pisarenko-lebedev": "materials between ductile and brittle",
    "lebedev": "von Mises stress with a curved Haigh line",
    "idd": "life under plane stress, without counting cycles",
    "brown-miller": "strain-life: ductile metals, and the default for a material with only those constants",
    "fatemi-socie": "strain-life: ductile metals that harden out of phase, or under a mean stress",
    "swt": "strain-life: cast iron and other metals that crack across the tension; unsafe out of phase",
    "principal-strain": "strain-life: uniaxial loads, with or without Morrow's mean stress",
    "static": "the peak stress against the ultimate strength; no fatigue",
}
"""Each name with its purpose. The criterion is CRITERION in the module of that name, unless it is listed below."""

SECOND_FORMS = {"mcdiarmid-max": ("mcdiarmid", "ON_WORST_PLANE"), "lebedev": ("mises_haigh", "LEBEDEV")}
