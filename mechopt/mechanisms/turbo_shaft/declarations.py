"""The inputs and outputs of the turbocharger shaft."""

from mechopt.mechanisms.common.constants import GRAVITY
from mechopt.optimize.model import Input, Output, above, at_least, between, whole

_WHEEL_DIAMETER = between(0.003, 0.4)
_OVERHANG = between(0.005, 0.2)


def _stiffness(name: str, meaning: str) -> Input:
    return Input(name, "N/m", None, at_least(1e3), meaning, optional=True)


INPUTS = (
    Input("torque", "N*m", 1.1, at_least(0), "torque from the turbine to the compressor"),
    Input("rotor_speed", "rad/s", 6987, between(100, 30000), "top of the working range"),
    Input("vehicle_speed", "m/s", 25, between(0, 100), "speed of the vehicle through the dip"),
    Input("path_radius", "m", 100, above(0), "radius of the dip in the road"),
    Input("shaft_diameter", "m", 0.008, between(0.003, 0.05), "diameter of the solid shaft"),
    Input("bearing_span", "m", 0.055, between(0.01, 0.5), "from bearing A to bearing B"),
    Input("turbine_overhang", "m", 0.032, _OVERHANG, "from bearing B to the turbine wheel"),
    Input("compressor_overhang", "m", 0.035, _OVERHANG, "from bearing A to the compressor wheel"),
    Input("turbine_diameter", "m", 0.075, _WHEEL_DIAMETER, "diameter of the turbine disc"),
    Input("compressor_diameter", "m", 0.085, _WHEEL_DIAMETER, "diameter of the compressor disc"),
    Input("turbine_thickness", "m", 0.010, above(0), "thickness of the turbine disc"),
    Input("compressor_thickness", "m", 0.010, above(0), "thickness of the compressor disc"),
    Input("turbine_density", "kg/m^3", 11210, above(0), "density that gives the turbine's mass"),
    Input(
        "compressor_density", "kg/m^3", 3500, above(0), "density that gives the compressor's mass"
    ),
    Input("shaft_modulus", "Pa", 1.75e11, between(5e10, 3e11), "elastic modulus of the shaft"),
    Input("shaft_density", "kg/m^3", 8400, between(1000, 20000), "density of the shaft"),
    Input("allowable_stress", "Pa", 1e8, above(0), "allowable equivalent stress"),
    Input("allowable_deflection", "m", 5e-5, above(0), "allowable deflection at a wheel"),
    Input("eccentricity", "m", 5e-5, at_least(0), "offset of the centre of mass from the axis"),
    Input("gravity", "m/s^2", GRAVITY, between(9.7, 9.9), "acceleration of gravity"),
    Input("min_speed_fraction", "", 0.6, between(0.1, 1), "lowest working speed / rotor_speed"),
    Input("turbine_modulus", "Pa", 2.2e11, above(0), "wheel's modulus, for published_* only"),
    Input("compressor_modulus", "Pa", 0.72e11, above(0), "wheel's modulus, for published_* only"),
    Input("elements", "", 8, whole(4, 32), "beam elements in each of three segments", setting=True),
    _stiffness("bearing_stiffness", "radial stiffness of each bearing; rigid if not given"),
    _stiffness("min_bearing_stiffness", "separation_margin holds down to this stiffness"),
    _stiffness("max_bearing_stiffness", "separation_margin holds up to this stiffness"),
)

OUTPUTS = (
    Output("turbine_weight", "N", "weight of the turbine wheel"),
    Output("compressor_weight", "N", "weight of the compressor wheel"),
    Output("turbine_inertia_force", "N", "centrifugal force of the dip on the turbine wheel"),
    Output("compressor_inertia_force", "N", "centrifugal force of the dip on the compressor wheel"),
    Output("turbine_gyro_moment", "N*m", "gyroscopic couple of the turbine wheel"),
    Output("compressor_gyro_moment", "N*m", "gyroscopic couple of the compressor wheel"),
    Output("max_vertical_moment", "N*m", "largest bending moment in the vertical plane"),
    Output("max_bending_moment", "N*m", "largest resultant bending moment"),
    Output("reaction_a_vertical", "N", "upward reaction of the bearing at the compressor"),
    Output("reaction_b_vertical", "N", "upward reaction of the bearing at the turbine"),
    Output("reaction_horizontal", "N", "size of the two opposite horizontal reactions"),
    Output("max_bearing_load", "N", "resultant load on the more loaded bearing"),
    Output("equivalent_stress", "Pa", "stress of bending and torsion, by maximum shear"),
    Output("min_diameter", "m", "shaft diameter that just reaches the allowable stress"),
    Output("second_moment", "m^4", "second moment of area of the shaft"),
    Output("shaft_mass", "kg", "mass of the shaft from wheel to wheel"),
    Output("turbine_deflection_vertical", "m", "downward deflection at the turbine"),
    Output("compressor_deflection_vertical", "m", "downward deflection at the compressor"),
    Output("turbine_deflection_horizontal", "m", "sideways deflection at the turbine"),
    Output("compressor_deflection_horizontal", "m", "sideways deflection at the compressor"),
    Output("max_deflection", "m", "the larger resultant deflection at a wheel"),
    Output("critical_speed_dunkerley", "rad/s", "first critical speed by Dunkerley's estimate"),
    Output("two_mass_speed_1", "rad/s", "first critical speed of two masses on a massless shaft"),
    Output("two_mass_speed_2", "rad/s", "second critical speed of two masses on a massless shaft"),
    Output("standstill_frequency_1", "rad/s", "lowest bending frequency of the rotor at rest"),
    Output("critical_speed_1", "rad/s", "first critical speed, with gyroscopic stiffening"),
    Output("critical_speed_2", "rad/s", "second critical speed, with gyroscopic stiffening"),
    Output("critical_speed_3", "rad/s", "third critical speed, with gyroscopic stiffening"),
    Output("separation_margin", "", "gap from the working range to the nearest critical speed"),
    Output("is_flexible", "", "whether the rotor runs above its first critical speed", kind="flag"),
    Output("whirl_amplitude", "m", "undamped one-mode whirl radius; infinite at resonance"),
    Output("published_reaction_horizontal", "N", "for comparison: with half the couples"),
    Output("published_max_bending_moment", "N*m", "for comparison: with half the couples"),
    Output("published_min_diameter", "m", "for comparison: with half the couples"),
    Output("published_turbine_deflection", "m", "for comparison: own load, the wheel's modulus"),
    Output("published_compressor_deflection", "m", "for comparison: own load, the wheel's modulus"),
    Output("published_critical_speed", "rad/s", "for comparison: from the published deflections"),
)
