"""The inputs and outputs of the electrode lift. Arms run from the lower roller to the electrode."""

from mechopt.mechanisms.common.geared_motor import MOTOR_OUTPUTS, motor_inputs
from mechopt.optimize.model import Input, Output, above, between

INPUTS = (
    Input("carriage_weight", "N", 5e4, between(2e3, 3e5), "weight of carriage, arm and electrode"),
    Input("counterweight", "N", 3e4, between(0, 3e5), "counterweight, up to carriage_weight"),
    Input("load_arm", "m", 1.8, above(0, up_to=5), "from the lower roller to the weight's line"),
    Input("rope_arm", "m", 0.2, between(0, 1), "from the lower roller to the winch rope"),
    Input("counterweight_arm", "m", 0.1, between(0, 1), "from the lower roller to its rope"),
    Input("roller_span", "m", 1.5, between(0.3, 4), "height of the upper roller over the lower"),
    Input("roller_offset", "m", 0.5, between(0, 1.5), "distance between the rollers' tracks"),
    Input("roller_diameter", "m", 0.25, above(0, up_to=0.6), "diameter of a guide roller"),
    Input("axle_diameter", "m", 0.08, above(0, below=0.6), "diameter of a roller's axle"),
    Input("axle_friction", "", 0.1, between(0, 0.2), "friction on a roller's axle"),
    Input("rolling_arm", "m", 0.0005, between(0, 0.002), "arm of the rolling resistance"),
    Input("flange_factor", "", 1.5, between(1, 3), "allowance for the rubbing of the flanges"),
    Input("sheave_efficiency", "", 0.96, between(0.7, 1), "efficiency of a rope sheave"),
    Input("guide_efficiency", "", 0.95, between(0.7, 1), "efficiency of the weight's guides"),
    Input("drum_radius", "m", 0.2, between(0.05, 0.6), "radius of the winch drum"),
    Input("start_torque_ratio", "", 1.8, between(1, 3), "starting torque over rated torque"),
    Input("clearing_distance", "m", 0.05, between(0.005, 0.5), "lift that breaks a short circuit"),
    *motor_inputs(gear_ratio=150, motor_power=3000),
)

OUTPUTS = (
    Output("resistance_factor", "", "resistance of a roller over its load"),
    Output("roller_reaction", "N", "load on each roller when lifting"),
    Output("lift_force", "N", "pull of the two-fall rope on the carriage when lifting"),
    Output("lowering_force", "N", "pull of the rope when lowering; at zero it goes slack"),
    Output("rope_tension", "N", "tension at the drum when lifting"),
    *MOTOR_OUTPUTS,
    Output("slack_margin", "", "lowering force over carriage weight"),
    Output("lift_speed", "m/s", "steady speed of the carriage"),
    Output("moving_mass", "kg", "mass of carriage and counterweight"),
    Output("start_time", "s", "time to reach the lift speed; infinite if the motor cannot start"),
    Output("lift_acceleration", "m/s^2", "acceleration of the carriage during the start"),
    Output("response_time", "s", "time to clear a short circuit; infinite if it cannot start"),
)
