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
        self.slot_names, self.struts, self.cylinder = [], [], None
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
        self.slot_names.append(name)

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

    def add_cylinder_and_spring(self):
        """Each between two moving links. Return angles over which the cylinder can drive."""
        own = [name for name in self.moving if name.startswith("P")]
        self.cylinder, spring = [own[0], own[-1]], [own[-1], own[0 if len(own) < 4 else 1]]
        middle = TURN[np.argmax(abs(rates(self.cylinder_length, TURN)[0]))]
        angles = middle + np.sign(self.speed) * np.linspace(-0.2, 0.2, 73)
        self.written["crank"]["between"] = [angles[0], angles[-1]]
        self.written["cylinder"] = {"ends": self.cylinder[::-1]}
        self.written["springs"]["coil"] = {"ends": spring, "rate": 40, "free_length": 2}
        for near, far in (spring, spring[::-1]):

            def push(angle, near=near, far=far):
                line = self.points[near](angle) - self.points[far](angle)
                return 40 * (2 - abs(line)) * unit(line)

            self.struts.append((near, push))
        return angles

    def cylinder_length(self, angle):
        return abs(self._cylinder_line(angle))

    def cylinder_angle(self, angles):
        """Between its axis and the normal to the path of its far end, on the near end's link."""
        heading = self.bodies[self.carrier[self.cylinder[0]]][3]
        motion = rates(lambda angle: self._cylinder_line(angle) / heading(angle), angles)[0]
        return np.arcsin(abs(rates(self.cylinder_length, angles)[0] / motion))

    def _cylinder_line(self, angle):
        return self.points[self.cylinder[1]](angle) - self.points[self.cylinder[0]](angle)

    def applied(self, angles):
        """Each outside or inertia action as (body, point, force, torque)."""
        yield from self.loads
        for name, push in self.struts:
            yield self.carrier[name], self.points[name], push(angles), 0.0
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
        columns += [wrench(block, 0, 0, 1.0) for _, block, _ in self.guides]
        if self.cylinder:
            axis = unit(self._cylinder_line(angles))
            ends = dict(zip(self.cylinder, (-axis, axis), strict=True))
            columns += [sum(wrench(self.carrier[n], self.points[n](angles), ends[n]) for n in ends)]
        else:
            columns += [wrench(0, 0, 0, 1.0)]
        known = sum(wrench(body, at(angles), *rest) for body, at, *rest in self.applied(angles))
        solved = np.linalg.solve(np.stack(columns, axis=2), -known[..., None])[..., 0].T
        forces = defaultdict(lambda: defaultdict(complex))
        for bearing, (_, on, by, axis), amount in zip(bearings, unknowns, solved, strict=False):
            forces[bearing][on] += amount * axis
            forces[bearing][by] -= amount * axis
        pushes = [("spring", name, push(angles)) for name, push in self.struts]
        pushes += [("cylinder", name, solved[-1] * ends[name]) for name in self.cylinder or ()]
        for strut, name, push in pushes:
            forces[name][strut] -= push
            forces[name][self.carrier[name]] += push
        for name, amount in zip(self.slot_names, solved[2 * len(self.pins) :], strict=False):
            forces[f"{name}_slot"][0] = amount
        return {name: np.abs(list(on.values())).max(axis=0) for name, on in forces.items()}
