"""Random linkages, and a second way to solve them that shares nothing with the kernel.

Points are complex functions of the crank's angle, found by trigonometry. Rates are finite
differences, and the forces come from one Newton-Euler matrix for all links at each position.
"""

from collections import defaultdict

import numpy as np

GRAVITY = 9.81
TURN = np.linspace(0, 2 * np.pi, 721)


def rates(function, angles, h=2e-3):
    """The first and second derivative, to fourth order."""
    far_back, back, here, on, far_on = (function(angles + k * h) for k in range(-2, 3))
    first = (far_back - 8 * back + 8 * on - far_on) / (12 * h)
    return first, (16 * (back + on) - 30 * here - far_back - far_on) / (12 * h * h)


def cross(a, b):
    return (np.conj(a) * b).imag


def unit(z):
    return z / np.abs(z)


class RandomLinkage:
    """A crank and the given dyads, each link with a mass and a point that later dyads may use."""

    def __init__(self, seed, dyads):
        self.random = np.random.default_rng(seed)
        self.written = defaultdict(dict)
        self.points, self.carrier, self.moving = {}, {}, []
        self.bodies, self.pins, self.guides, self.slots, self.loads = [], [], [], [], []
        self.speed = self.random.uniform(2, 6) * self.random.choice([-1, 1])
        pivot = self._ground(self._complex(1))
        centre = self.points[pivot]
        self.points["B"] = lambda angle: centre(angle) + np.exp(1j * angle)
        self.written["crank"] = {"pivot": pivot, "pin": "B", "length": 1, "speed": self.speed}
        self._link(pivot, "B")
        for number, kind in enumerate(dyads):
            getattr(self, f"_{kind}")(f"{kind}{number}")

    def _complex(self, size):
        return complex(*self.random.uniform(-size, size, 2))

    def _ground(self, at):
        name = f"G{len(self.points)}"
        self.written["ground"][name] = [at.real, at.imag]
        self.points[name], self.carrier[name] = lambda angle: at + 0 * angle, None
        return name

    def _two_apart(self):
        """Two known points that never come close, and the range of their distance."""
        first, second = self.random.choice(self.moving, 2).tolist()
        span = np.abs(self.points[first](TURN) - self.points[second](TURN))
        if span.min() < 0.3 * span.max() or np.ptp(span) < 0.1:
            path = self.points[first](TURN)
            reach = 2.5 * np.abs(path - path.mean()).max() + 1
            second = self._ground(path.mean() + reach * unit(self._complex(1)))
            span = np.abs(path - self.points[second](TURN))
        return *self.random.permutation([first, second]).tolist(), span.min(), span.max()

    def _joint(self, name):
        p, q, near, far = self._two_apart()
        first = 0.7 * far
        second = first + near * self.random.uniform(-0.4, 0.4)
        side = self.random.choice([-1, 1])

        def at(angle):
            base = self.points[q](angle) - self.points[p](angle)
            corner = np.arccos((first**2 + abs(base) ** 2 - second**2) / (2 * first * abs(base)))
            return self.points[p](angle) + first * unit(base) * np.exp(1j * side * corner)

        self.points[name] = at
        word = "left" if side > 0 else "right"
        self.written["joints"][name] = {"from": [p, q], "lengths": [first, second], "side": word}
        self._link(p, name)
        self.pins.append((name, self._link(q, name), self.carrier[name]))

    def _slider(self, name):
        p, through, guide = str(self.random.choice(self.moving)), self._complex(2), self._complex(1)
        guide, side = unit(guide), self.random.choice([-1, 1])
        rod = 1.4 * np.abs(cross(guide, self.points[p](TURN) - through)).max() + 0.2

        def at(angle):
            tilt = np.arcsin(cross(guide, through - self.points[p](angle)) / rod)
            return self.points[p](angle) + side * rod * guide * np.exp(1j * side * tilt)

        self.points[name] = at
        self.written["sliders"][name] = {
            "from": p,
            "length": rod,
            "through": [through.real, through.imag],
            "direction": float(np.angle(guide)),
            "side": "ahead" if side > 0 else "behind",
        }
        self.carrier[name] = block = len(self.bodies)
        self.bodies.append((7.0, 0.0, at, lambda angle: guide + 0 * angle))
        self.written["masses"][name] = {"mass": 7.0}
        self._loaded_point(block, name, at)
        self.guides.append((name, block, guide))
        self.pins.append((name, self._link(p, name), block))

    def _slot(self, name):
        p, q, near, far = self._two_apart()
        offset = near * self.random.uniform(-0.6, 0.6)

        def at(angle):
            base = self.points[q](angle) - self.points[p](angle)
            tilt = np.arcsin(offset / np.abs(base))
            return self.points[p](angle) + 1.2 * far * unit(base) * np.exp(-1j * tilt)

        self.points[name] = at
        slot = {"pivot": p, "through": q, "length": 1.2 * far, "offset": offset}
        self.written["slots"][name] = slot
        self.slots.append((q, self._link(p, name), self.carrier[q]))

    def _link(self, start, end):
        number, line = len(self.bodies), f"{start}-{end}"
        mass, inertia = self.random.uniform(1, 10, 2)
        centre, torque = self._complex(1), self.random.uniform(-100, 100)

        def heading(angle):
            return unit(self.points[end](angle) - self.points[start](angle))

        origin = self.points[start]
        self.bodies.append((mass, inertia, lambda a: origin(a) + centre * heading(a), heading))
        body = {"mass": mass, "centre": [centre.real, centre.imag], "inertia": inertia}
        self.written["masses"][line] = body
        self.written["loads"][f"T{number}"] = {
            "on": line,
            "direction": "clockwise",
            "torque": torque,
        }
        self.loads.append((number, origin, 0j, -torque))
        self.pins.append((start, number, self.carrier[start]))
        self.carrier.setdefault(end, number)
        self.moving.append(end)
        self._loaded_point(number, line, origin)
        return number

    def _loaded_point(self, body, line, origin):
        name, place, force = f"P{body}", self._complex(1.5), self._complex(200)
        self.points[name] = lambda angle: origin(angle) + place * self.bodies[body][3](angle)
        self.carrier[name] = body
        self.moving.append(name)
        self.written["points"][name] = {"on": line, "along": place.real, "across": place.imag}
        load = {"at": name, "direction": float(np.angle(force)), "force": abs(force)}
        self.written["loads"][f"F{body}"] = load
        self.loads.append((body, self.points[name], force, 0.0))

    def applied(self, angles):
        """Each outside or inertia action as (body, point, force, torque)."""
        yield from self.loads
        for body, (mass, inertia, centre, heading) in enumerate(self.bodies):
            force = -mass * (self.speed**2 * rates(centre, angles)[1] + 1j * GRAVITY)
            alpha = self.speed**2 * cross(heading(angles), rates(heading, angles)[1])
            yield body, centre, force, -inertia * alpha

    def torque_by_virtual_power(self, angles):
        power = 0
        for body, point, force, torque in self.applied(angles):
            heading = self.bodies[body][3]
            power += (np.conj(force) * rates(point, angles)[0]).real
            power += torque * cross(heading(angles), rates(heading, angles)[0])
        return -np.sign(self.speed) * power

    def reactions(self, angles):
        """For each bearing, the largest force on any of the bodies that meet there."""

        def wrench(body, at, force, torque=0.0):
            rows = np.zeros((len(angles), len(self.bodies), 3))
            if body is not None:
                parts = np.real(force), np.imag(force), cross(at, force) + torque
                rows[:, body] = np.stack(np.broadcast_arrays(*parts, angles)[:3], axis=1)
            return rows.reshape(len(angles), -1)

        unknowns = [(name, on, by, axis) for name, on, by in self.pins for axis in (1, 1j)]
        unknowns += [(name, on, by, 1j * self.bodies[on][3](angles)) for name, on, by in self.slots]
        bearings = [name for name, *_ in unknowns] + [f"{name}_guide" for name, *_ in self.guides]
        unknowns += [(name, block, None, 1j * guide) for name, block, guide in self.guides]
        columns = [
            wrench(on, self.points[name](angles), axis)
            - wrench(by, self.points[name](angles), axis)
            for name, on, by, axis in unknowns
        ]
        columns += [wrench(body, 0, 0, 1.0) for body in [0, *(guide[1] for guide in self.guides)]]
        known = sum(wrench(body, at(angles), *rest) for body, at, *rest in self.applied(angles))
        solved = np.linalg.solve(np.stack(columns, axis=2), -known[..., None])[..., 0].T
        forces = defaultdict(lambda: defaultdict(complex))
        for bearing, (_, on, by, axis), amount in zip(bearings, unknowns, solved, strict=False):
            forces[bearing][on] += amount * axis
            forces[bearing][by] -= amount * axis
        return {name: np.abs(list(on.values())).max(axis=0) for name, on in forces.items()}
