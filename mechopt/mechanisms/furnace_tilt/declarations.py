"""The furnace's inputs and outputs. The defaults are a published 100 t furnace."""

from __future__ import annotations

from math import radians

from mechopt.optimize.model import Input, Output, between, whole

_PIN_RADIUS = "from the segments' centre to the drive pin"

INPUTS = (
    Input("furnace_weight", "N", 3.2e6, between(2e5, 1.5e7), "weight of the empty furnace"),
    Input("melt_weight", "N", 1.0e6, between(0, 4e6), "weight of the full charge"),
    Input("melt_specific_weight", "N/m^3", 7e4, between(2e4, 1.1e5), "weight per volume of melt"),
    Input("segment_radius", "m", 3.05, between(1, 6), "radius of the rolling segments"),
    Input("segment_width", "m", 0.64, between(0.1, 2), "width of both segments together"),
    Input("elastic_modulus", "Pa", 2.1e11, between(1e11, 2.2e11),
          "elastic modulus of segments, rails and rods"),
    Input("cg_height", "m", 2.55, between(0.5, 6), "height of the empty centre of gravity"),
    Input("cg_offset", "m", 0.15, between(-0.5, 0.5), "empty centre of gravity towards the spout"),
    Input("bath_radius", "m", 2.68, between(0.5, 6), "radius of the spherical hearth"),
    Input("bath_centre_height", "m", 4.44, between(1, 10), "the hearth's centre above the rail"),
    Input("lip_angle", "rad", radians(46 + 40 / 60), between(0.3, 1.4),
          "half-angle of the full bath at the hearth's centre"),
    Input("tap_angle", "rad", radians(45), between(0.3, 1), "tilt towards the spout"),
    Input("slag_angle", "rad", radians(7), between(0, 0.3), "tilt towards the door, loaded"),
    Input("back_angle", "rad", radians(10), between(0, 0.3), "tilt towards the door, empty"),
    Input("pin_radius_ratio", "", 1.0, between(0.4, 1.2),
          "distance of the drive pin from the segments' centre, over their radius"),
    Input("pin_angle", "rad", radians(44), between(0.3, 1.4),
          "angle of the drive pin from the downward axis, towards the door"),
    Input("anchor_x", "m", -0.64, between(-4, 3),
          "fixed pivot towards the spout, from the contact point with the pin at its lowest"),
    Input("anchor_y", "m", -4.3, between(-8, -1), "height of the fixed pivot above the rail"),
    Input("drive_count", "", 2, whole(1, 4), "number of cylinders or racks"),
    Input("load_share_factor", "", 1.2, between(1, 2), "allowance for uneven sharing of the load"),
    Input("force_reserve_factor", "", 1.1, between(1, 2), "reserve on the drive force"),
    Input("pressure", "Pa", 4e6, between(1e6, 3.2e7), "oil pressure"),
    Input("cylinder_efficiency", "", 0.85, between(0.5, 1), "mechanical efficiency of a cylinder"),
    Input("rod_ratio", "", 0.5, between(0.3, 0.8), "rod diameter over bore"),
    Input("bore", "m", 0.4, between(0.1, 0.8), "bore of the installed cylinders"),
    Input("tilt_time", "s", 60.0, between(10, 300), "time from upright to the tap angle"),
    Input("pump_efficiency", "", 0.8, between(0.5, 1), "overall efficiency of the pump"),
    Input("pinion_radius", "m", 0.25, between(0.05, 0.6), "pitch radius of a rack's pinion"),
    Input("gear_ratio", "", 400.0, between(20, 2000), "ratio from a rack's motor to its pinion"),
    Input("gear_efficiency", "", 0.75, between(0.3, 1), "efficiency of a rack's gearing"),
    Input("motor_speed", "rad/s", 75.0, between(30, 320), "speed of a rack's motor"),
    Input("positions", "", 91, whole(11, 10001), "angles in each stroke, with both ends",
          setting=True),
    Input("pin_radius", "m", None, between(0.1, 10), _PIN_RADIUS, optional=True),
)  # fmt: skip

OUTPUTS = (
    Output("peak_moment", "N*m", "largest tilting moment of the six strokes"),
    Output("peak_push_force", "N", "largest push of all drives together"),
    Output("peak_pull_force", "N", "largest pull of all drives together"),
    Output("peak_force", "N", "the larger of push and pull"),
    Output("design_force", "N", "peak force with the load-share and reserve factors"),
    Output("required_bore", "m", "least bore that can both push and pull"),
    Output("selected_bore", "m", "smallest standard bore that is enough; empty if none is"),
    Output("cylinder_utilisation", "", "required piston area over the installed one"),
    Output("stroke", "m", "travel of the drive over the working range"),
    Output("closed_length", "m", "shortest distance from the fixed pivot to the pin"),
    Output("dead_length", "m", "closed length less the stroke: room for piston, gland and eyes"),
    Output("min_lever_arm", "m", "least lever arm of the drive about the contact point"),
    Output("oil_volume", "m^3", "oil for one tilt from upright to the tap angle"),
    Output("pump_power", "W", "power that drives the pump during that tilt"),
    Output("buckling_safety", "", "a rod's Euler load over its design push; infinite if none"),
    Output("contact_pressure", "Pa", "peak pressure between segment and rail, fully loaded"),
    Output("stability_ratio", "", "the furnace's righting over the melt's overturning moment; "
           "below 1 it is top-heavy, and infinite if the melt does not overturn"),
    Output("righting_moment", "N*m", "moment that rolls a released furnace back from tapping"),
    Output("rest_angle", "rad", "tilt at which a furnace released from tapping stops"),
    Output("bath_capacity", "N", "weight of melt that the spherical hearth holds"),
    Output("bath_fill_ratio", "", "the charge over the hearth's capacity"),
    Output("rack_motor_torque", "N*m", "peak torque of each motor, with racks"),
    Output("rack_motor_power", "W", "peak power of each motor, with racks"),
    Output("rack_tilt_time", "s", "time from upright to the tap angle, with racks"),
    Output("stroke_peak_forces", "N", "largest force of each of the six strokes; a pull is "
           "negative", kind="list"),
    Output("pin_radius", "m", _PIN_RADIUS, added=True),
)  # fmt: skip
