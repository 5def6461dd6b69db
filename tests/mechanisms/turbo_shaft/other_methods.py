"""The rotor solved in ways that share nothing with the model."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import eigh, expm
from scipy.optimize import brentq


@dataclass
class Beam:
    """Pairs are (compressor, turbine)."""

    lengths: np.ndarray
    rigidity: float
    mass_per_length: float
    masses: np.ndarray
    polar_inertias: np.ndarray
    bearing_stiffness: float | None = None

    @classmethod
    def of(cls, given):
        diameter = given["shaft_diameter"]
        discs, thicknesses, densities = (
            np.array([given[f"compressor_{name}"], given[f"turbine_{name}"]])
            for name in ("diameter", "thickness", "density")
        )
        masses = densities * np.pi * discs**2 * thicknesses / 4
        lengths = given["compressor_overhang"], given["bearing_span"], given["turbine_overhang"]
        return cls(
            np.array(lengths),
            given["shaft_modulus"] * np.pi * diameter**4 / 64,
            given["shaft_density"] * np.pi * diameter**2 / 4,
            masses,
            masses * discs**2 / 8,
            given.get("bearing_stiffness"),
        )

    def matrices(self, elements):
        """Dense K and M of the bare shaft, and the freedoms that the bearings leave."""
        size = 6 * elements + 2
        stiffness, mass = np.zeros((2, size, size))
        bending = np.array([[12, 6, -12, 6], [6, 4, -6, 2], [-12, -6, 12, -6], [6, 2, -6, 4]])
        inertia = [[156, 22, 54, -13], [22, 4, 13, -3], [54, 13, 156, -22], [-13, -3, -22, 4]]
        for index, length in enumerate(np.repeat(self.lengths / elements, elements)):
            block = slice(2 * index, 2 * index + 4)
            scale = np.outer([1, length] * 2, [1, length] * 2)
            stiffness[block, block] += self.rigidity / length**3 * scale * bending
            mass[block, block] += self.mass_per_length * length / 420 * scale * inertia
        bearings = [2 * elements, 4 * elements]
        if self.bearing_stiffness is None:
            return stiffness, mass, np.delete(np.arange(size), bearings)
        stiffness[bearings, bearings] += self.bearing_stiffness
        return stiffness, mass, np.arange(size)

    def static(self, forces=(0, 0), couples=(0, 0), elements=4):
        """The deflection of every node, and the two reactions against its positive sense."""
        stiffness, _, free = self.matrices(elements)
        loads, shifts = np.zeros((2, len(stiffness)))
        loads[[0, -2]], loads[[1, -1]] = forces, couples
        shifts[free] = np.linalg.solve(stiffness[np.ix_(free, free)], loads[free])
        return shifts[::2], -(stiffness @ shifts)[[2 * elements, 4 * elements]]

    def dense_frequencies(self, spin_ratio, elements=8):
        stiffness, mass, free = self.matrices(elements)
        mass[[0, -2], [0, -2]] += self.masses
        mass[[1, -1], [1, -1]] += (0.5 - spin_ratio) * self.polar_inertias
        inverse_squares = eigh(mass[np.ix_(free, free)], stiffness[np.ix_(free, free)])[0]
        return inverse_squares[::-1][:3] ** -0.5

    def exact_frequency(self, spin_ratio, near):
        """The root of the continuous beam's transfer matrices that lies within 1 % of `near`."""
        return brentq(self._residual, 0.99 * near, 1.01 * near, args=(spin_ratio,), rtol=1e-12)

    def _residual(self, frequency, spin_ratio):
        # Rows are w and its three derivatives. Columns are the unknowns: the compressor's
        # deflection and slope, and the two reactions.
        inertial = frequency**2 / self.rigidity
        field = np.eye(4, k=1) + inertial * self.mass_per_length * np.eye(4, k=-3)
        wheels = np.array([np.eye(4)] * 2)
        wheels[:, 3, 0] = inertial * self.masses
        wheels[:, 2, 1] = -inertial * (0.5 - spin_ratio) * self.polar_inertias
        state, conditions = wheels[0] @ np.diag([1.0, 1, 0, 0]), []
        for reaction, length in enumerate(self.lengths[:2], start=2):
            state = expm(field * length) @ state
            conditions.append(state[0].copy())
            state[3, reaction] += 1
        state = wheels[1] @ expm(field * self.lengths[2]) @ state
        return np.linalg.det([*conditions, *state[2:]])
