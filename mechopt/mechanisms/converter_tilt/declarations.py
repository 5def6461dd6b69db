"""The converter's inputs and outputs. The defaults are a published 60 t converter.

Heights count from the lowest point of the cavity.
"""

from __future__ import annotations

from math import radians

from mechopt.optimize.model import Input, Output, above, between, whole

#: The inputs that decide where the melt lies.
MELT_INPUTS = (
    Input("melt_weight", "N", 0.6e6, above(0), "the charge; it must stay below the tap hole"),
    Input("melt_specific_weight", "N/m^3", 7e4, between(2e4, 1.1e5), "weight per volume of melt"),
    Input("bottom_sphere_radius", "m", 5.19, above(0), "radius of the spherical bottom"),
    Input("bottom_height", "m", 0.15, above(0), "depth of the bottom, at most its radius"),
    Input("lower_cone_radius", "m", 1.234, above(0, up_to=4.5),
          "radius at the foot of the lower cone, at most the vessel's"),
    Input("lower_cone_height", "m", 1.125, between(0.1, 3), "height of the lower cone"),
    Input("vessel_radius", "m", 1.425, between(0.5, 4.5), "inner radius of the cylinder"),
    Input("cylinder_height", "m", 2.4, between(0.3, 8), "height of the cylinder"),
    Input("top_cone_height", "m", 1.3, between(0.3, 8), "height of the top cone"),
    Input("mouth_radius", "m", 0.75, above(0, below=4.5),
          "radius of the mouth, less than the vessel's"),
    Input("tap_position", "", 0.5, between(0.05, 1),
          "place of the tap hole along the top cone; 1 pours over the lip"),
    Input("max_angle", "rad", radians(120), between(1, 3), "tilt at the end of pouring"),
    Input("righting_angle", "rad", radians(30), between(0.1, 3),
          "tilt from which the vessel must right itself, at most the largest tilt"),
)  # fmt: skip

INPUTS = (
    Input("shell_weight", "N", 1.8e6, between(2e5, 2.5e7), "weight of the lined, empty vessel"),
    Input("trunnion_height", "m", 2.23, between(0.5, 8), "trunnions above the cavity's bottom"),
    Input("shell_cg_height", "m", 2.14, between(0.5, 8),
          "empty centre of gravity above the cavity's bottom"),
    Input("shell_cg_offset", "m", 0.0, between(-0.3, 0.3),
          "empty centre of gravity towards the tap hole"),
    *MELT_INPUTS,
    Input("journal_radius", "m", 0.375, between(0.1, 1.3), "radius of the trunnions' journals"),
    Input("journal_friction", "", 0.1, between(0.002, 0.2), "friction coefficient of the bearings"),
    Input("gear_ratio", "", 564.0, between(100, 2000), "the motor's speed over the vessel's"),
    Input("gear_efficiency", "", 0.8, between(0.5, 1), "efficiency of the gearing, either way"),
    Input("motor_speed", "rad/s", 49.7419, between(30, 160), "rated speed of the motor"),
    Input("creep_ratio", "", 0.1, between(0.02, 0.9), "pouring speed over full speed"),
    Input("accel_time", "s", 2.5, between(0.5, 10), "time from rest to full speed"),
    Input("brake_time", "s", 1.5, between(0.5, 10), "time from full speed to rest"),
    Input("pause_time", "s", 5.0, between(0, 600), "time held by the brake at the largest tilt"),
    Input("drive_inertia", "kg*m^2", 81.55, between(1, 2000), "inertia at the motor's shaft"),
    Input("vessel_inertia", "kg*m^2", 0.0, between(0, 1e8),
          "inertia of vessel and melt about the trunnions, taken as constant"),
    Input("cooling_slow", "", 0.75, between(0.2, 1), "the motor's cooling on ramps and at creep"),
    Input("cooling_stop", "", 0.5, between(0.2, 1), "the motor's cooling at rest"),
    Input("motor_power", "W", 50e3, between(5e3, 2e6), "rated power of the installed motor"),
    Input("overload_limit", "", 5.0, between(1.5, 5.5),
          "allowed peak over rated torque; 2.5 to 3 is usual"),
    Input("positions", "", 61, whole(11, 2001),
          "angles tabulated before pouring starts, and as many after", setting=True),
    Input("gauss_nodes", "", 8, whole(4, 128),
          "quadrature points on each partly wet stretch of the cavity", setting=True),
    Input("phase_steps", "", 32, whole(4, 2048),
          "time steps in each phase of the cycle, rounded up to an even number", setting=True),
)  # fmt: skip

OUTPUTS = (
    Output("melt_volume", "m^3", "volume of the charge"),
    Output("vessel_volume", "m^3", "volume of the whole cavity"),
    Output("bath_depth", "m", "level of the melt when upright"),
    Output("pour_onset_angle", "rad", "tilt at which the melt reaches the tap hole"),
    Output("empty_angle", "rad", "tilt at which the last of the melt has left"),
    Output("residual_weight", "N", "melt still in the vessel at the largest tilt"),
    Output("peak_pour_rate", "kg/s", "largest flow through the tap hole at creep speed"),
    Output("peak_trunnion_torque", "N*m", "largest steady torque at the trunnions, with friction"),
    Output("righting_margin", "", "least static over friction torque from the righting angle "
           "on; above 1 a released vessel swings back"),
    Output("cycle_time", "s", "time to tilt, pour, pause and return"),
    Output("accel_torque", "N*m", "torque that accelerates the drive's own inertia"),
    Output("brake_torque", "N*m", "torque that stops the drive's own inertia"),
    Output("equivalent_torque", "N*m", "steady torque that heats the motor as the cycle does"),
    Output("equivalent_power", "W", "equivalent torque at rated speed"),
    Output("peak_motor_torque", "N*m", "largest motor torque of the cycle"),
    Output("rated_torque", "N*m", "rated torque of the installed motor"),
    Output("thermal_utilisation", "", "equivalent over rated torque"),
    Output("overload_ratio", "", "peak over rated torque"),
    Output("start_overload_ratio", "", "peak over rated torque while starting"),
    Output("brake_overload_ratio", "", "peak over rated torque while braking"),
    Output("installed_power", "W", "rated power of the installed motor"),
    Output("selected_motor_power", "W", "smallest mill motor that is enough; empty if none is"),
    Output("phase_durations", "s", "start, run, slow down, creep, stop, pause, and the return's "
           "start, run and stop", kind="list"),
)  # fmt: skip
