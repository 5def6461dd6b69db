"""A four-bar at 72 positions, with new dimensions for each design, beside pylinkage on one core."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from pylinkage.actuators import Crank
from pylinkage.components import Ground
from pylinkage.dyads import RRRDyad
from pylinkage.population import Ensemble
from pylinkage.simulation import Linkage as PeerLinkage
from pylinkage.solver.simulation import simulate_with_kinematics

from benchmarks.measuring import Result, best_seconds
from mechopt.mechanisms.linkage import Linkage, example
from mechopt.mechanisms.linkage.dimensions import OwnInputs
from mechopt.optimize.model import Floats

DESIGNS, POSITIONS, GROUND, SPEED = 4096, 72, 0.4, 10.0
LENGTHS = {"crank_length": 0.1, "coupler_length": 0.35, "rocker_length": 0.3}


def measure() -> Iterator[Result]:
    scales = np.random.default_rng(1).uniform(0.9, 1.1, (DESIGNS, 3))
    lengths = np.array(list(LENGTHS.values())) * scales
    parameters = dict(zip(LENGTHS, lengths.T, strict=True))
    yield from _positions(lengths, parameters)
    yield from _forces(lengths, parameters)


def _positions(lengths: Floats, parameters: dict[str, Floats]) -> Iterator[Result]:
    four_points = {key: example.FOUR_BAR[key] for key in ("ground", "crank", "joints")}
    model, peer = Linkage(four_points, OwnInputs(example.INPUTS)), _peer()
    ensemble = Ensemble(peer, lengths, np.tile(peer.get_coords(), (DESIGNS, 1, 1)))

    def ours() -> dict[str, Floats]:
        return model.paths(parameters)

    def theirs() -> Floats:
        return ensemble.simulate(POSITIONS, store=False)

    # pylinkage's first position is one step on.
    found = ours()
    gap = np.abs(np.stack([found[name][:, 1:] for name in "ADBC"], axis=2) - theirs()).max()
    yield Result("largest difference from pylinkage's positions", gap, "m", at_most=1e-9)
    yield _rates("positions", "Ensemble.simulate", *best_seconds(ours, theirs), at_least=10)


def _forces(lengths: Floats, parameters: dict[str, Floats]) -> Iterator[Result]:
    """Ours is the whole model: a coupler point too, masses, a load, locking and every output."""
    model, peer = Linkage(), _peer()
    rows = lengths.tolist()
    if any(model.evaluate(parameters)["reason"]):
        raise AssertionError("a design that locks would be timed without its forces")

    def public() -> None:
        for row in rows:
            peer.set_constraints(row)
            peer.step_fast_with_kinematics(POSITIONS)

    ours, theirs, bare = best_seconds(
        lambda: model.evaluate(parameters), public, lambda: _bare_solver(peer, lengths)
    )
    yield _rates("forces", "step_fast_with_kinematics, no forces", ours, theirs, at_least=20)
    yield _rates("forces", "its inner solver called directly, no forces", ours, bare)


def _peer() -> Any:
    crankshaft, pivot = Ground(0.0, 0.0), Ground(GROUND, 0.0)
    crank = Crank(crankshaft, radius=0.1, angular_velocity=2 * math.pi / POSITIONS)
    joint = RRRDyad(crank.output, pivot, distance1=0.35, distance2=0.3, x=0.3, y=0.3)
    peer = PeerLinkage([crankshaft, pivot, crank, joint])
    peer.set_input_velocity(crank, SPEED)
    return peer


def _bare_solver(peer: Any, lengths: Floats) -> None:
    """pylinkage's compiled loop without the objects that its public call rebuilds per design."""
    data = peer._solver_data
    constraints = np.insert(lengths, 1, 2 * math.pi / POSITIONS, axis=1)
    state = (data.positions, data.velocities, data.accelerations)
    shape = (data.joint_types, data.parent_indices, data.constraint_offsets, data.solve_order)
    crank = (data.omega_values, data.alpha_values, data.crank_indices)
    for row in constraints:
        simulate_with_kinematics(*state, row, *shape, *crank, POSITIONS, 1.0)


def _rates(work: str, peer: str, ours: float, theirs: float, **target: Any) -> Result:
    rates = DESIGNS / ours, DESIGNS / theirs
    return Result(
        f"four-bar {work}", rates[0], "designs/s", f"pylinkage {peer}", rates[1], **target
    )
