"""A cantilever of rectangular steel tube, with a load at its tip. All in SI units."""


def evaluate(parameters: dict[str, float]) -> dict[str, float]:
    width, height, wall = parameters["width"], parameters["height"], parameters["wall"]
    length, load = parameters["length"], parameters["load"]
    area = width * height - (width - 2 * wall) * (height - 2 * wall)
    inertia = (width * height**3 - (width - 2 * wall) * (height - 2 * wall) ** 3) / 12
    return {
        "mass": 7850 * area * length,
        "stress": load * length * height / (2 * inertia),
        "deflection": load * length**3 / (3 * 210e9 * inertia),
    }
