"""A Gaussian process: Matérn 5/2 with a length for each variable, a trend, and noise."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import blas, lapack
from scipy.optimize import Bounds, minimize

from mechopt.optimize.arrays import Floats, Integers
from mechopt.optimize.search.geometry import squared_distances

_ROOT_5 = np.sqrt(5.0)
_MOST_STEPS = 25


class Kernel:
    """How standardised values vary between features in the unit cube.

    Its `parameters` are logarithms: for each group of features a length and then a bend, and the
    variances of the Matérn part, the trend and the noise. A bend stretches one end of a range, as
    a stress that goes with 1 / thickness needs.
    """

    def __init__(self, groups: Integers, parameters: Floats | None = None) -> None:
        self._groups = groups
        self._count = count = int(groups.max(initial=-1)) + 1
        length = np.log(0.7 * np.sqrt(max(count, 1)))
        # For each kind of parameter: the prior's mean and deviation, and the least and the most.
        priors = [
            (length, 1.2, -4.0, 6.0),
            (0.0, 0.8, -7.0, 7.0),
            (0.0, 2.0, -12.0, 7.0),
            (-1.0, 2.0, -12.0, 5.0),
            (-12.0, 5.0, -22.0, 0.5),
        ]
        table = np.repeat(priors, [count, count, 1, 1, 1], axis=0)
        self._usual, self._doubt, self._least, self._most = table.T
        self.parameters = self._usual if parameters is None else parameters
        self._lengths = np.exp(self.parameters[:count])[groups]
        self._bends = self.parameters[count : 2 * count][groups]
        self._size, self._trend, self.noise = np.exp(self.parameters[-3:])

    def noisy_start(self) -> Kernel:
        """The prior's kernel, but with a noise of about a tenth of the values' spread."""
        return Kernel(self._groups, np.append(self._usual[:-1], -4.5))

    def bent(self, features: Floats) -> Floats:
        """The features about the middle of the cube, each bent along a logarithm."""
        return _bent(features, self._bends)

    def between(self, these: Floats, those: Floats) -> Floats:
        """The covariances of bent features."""
        reach = _reach(these / self._lengths, those / self._lengths)
        covariances = reach / 3
        covariances += 1
        covariances *= reach
        covariances += 1
        covariances *= np.exp(np.log(self._size) - reach, out=reach)
        covariances += (self._trend * _terms(these)) @ _terms(those).T + 1
        return covariances

    def variances(self, bent: Floats) -> Floats:
        return self._size + 1 + self._trend * (_terms(bent) ** 2).sum(axis=1)

    def fitted(self, features: Floats, values: Floats) -> tuple[Kernel, float]:
        """The most probable kernel near this one, and its negative log probability."""
        found = minimize(
            lambda parameters: Kernel(self._groups, parameters).cost(features, values),
            self.parameters,
            jac=True,
            method="L-BFGS-B",
            bounds=Bounds(self._least, self._most),
            options={"maxfun": _MOST_STEPS, "maxiter": _MOST_STEPS, "ftol": 1e-4},
        )
        return Kernel(self._groups, found.x), found.fun

    def cost(self, features: Floats, values: Floats) -> tuple[float, Floats]:
        """The negative log posterior and its gradient (Rasmussen and Williams, section 5.4)."""
        bent = self.bent(features)
        scaled = bent / self._lengths
        reach = _reach(scaled, scaled)
        decay = self._size * np.exp(-reach)
        terms = _terms(bent)
        matern, trend = (1 + reach + reach**2 / 3) * decay, self._trend * terms @ terms.T
        root = inverse_root(matern + trend + 1, self.noise)
        inverse = root.T @ root
        weights = inverse @ values
        surprise = (self.parameters - self._usual) / self._doubt
        cost = (values @ weights + surprise @ surprise) / 2 - np.log(root.diagonal()).sum()

        by_covariance = (inverse - np.outer(weights, weights)) / 2
        pulls = by_covariance * decay * (1 + reach) * (10 / 3)
        by_scaled = pulls @ scaled - pulls.sum(axis=1, keepdims=True) * scaled
        by_line, by_square = np.hsplit(2 * self._trend * by_covariance @ terms, 2)
        by_bent = by_scaled / self._lengths + by_line + 4 * bent * by_square
        bending = (_bent(features, self._bends + 1e-6) - bent) / 1e-6
        gradient: list[ArrayLike] = [
            np.bincount(self._groups, -(by_scaled * scaled).sum(axis=0), self._count),
            np.bincount(self._groups, (by_bent * bending).sum(axis=0), self._count),
            [np.vdot(by_covariance, matern), np.vdot(by_covariance, trend)],
            [self.noise * by_covariance.trace()],
        ]
        return cost, np.concatenate(gradient) + surprise / self._doubt


class Process:
    """What `kernel` expects of standardised `values`, which were found at `features`.

    At the features `under_way` it takes its own guesses for true, and so has no doubt there.
    """

    def __init__(self, kernel: Kernel, features: Floats, values: Floats, under_way: Floats) -> None:
        self._kernel = kernel
        self._nodes = kernel.bent(np.concatenate([features, under_way]))
        self._root = inverse_root(kernel.between(self._nodes, self._nodes), kernel.noise)
        root = self._root[: len(values), : len(values)]
        whitened = root @ values
        self._weights = whitened @ root
        self.noise = float(np.sqrt(kernel.noise))
        #: The values without their noise.
        self.smoothed: Floats = values - kernel.noise * self._weights
        #: About 1 where the kernel suits the values.
        self.misfit = float(np.mean(whitened**2))
        self._log_determinant = -2 * np.log(root.diagonal()).sum()

    @property
    def cost(self) -> float:
        """The negative log likelihood, if all variances were scaled to suit the values."""
        return (len(self._weights) * np.log(self.misfit) + self._log_determinant) / 2

    def means(self, features: Floats) -> Floats:
        nodes = self._nodes[: len(self._weights)]
        return self._kernel.between(self._kernel.bent(features), nodes) @ self._weights

    def __call__(self, features: Floats) -> tuple[Floats, Floats]:
        """The means and the standard deviations, without the noise."""
        bent = self._kernel.bent(features)
        covariances = self._kernel.between(bent, self._nodes)
        explained = blas.dtrmm(1.0, self._root, covariances.T, lower=True)
        variances = self._kernel.variances(bent) - np.einsum("ij,ij->j", explained, explained)
        means = covariances[:, : len(self._weights)] @ self._weights
        return means, np.sqrt(np.maximum(variances, 1e-12))


def inverse_root(covariances: Floats, noise: float) -> Floats:
    """The inverse of the lower Cholesky factor, with as much more noise as rounding calls for."""
    while noise < np.inf:
        factor, failed = lapack.dpotrf(covariances + noise * np.eye(len(covariances)), lower=True)
        if not failed:
            return lapack.dtrtri(factor, lower=True, overwrite_c=True)[0]
        noise *= 10
    raise FloatingPointError("the covariances are not finite")


def _terms(bent: Floats) -> Floats:
    """The trend is a parabola in each feature. A straight one would draw all guesses to corners."""
    return np.hstack([bent, 2 * bent**2])


def _reach(these: Floats, those: Floats) -> Floats:
    squares = squared_distances(_ROOT_5 * these, _ROOT_5 * those)
    return np.sqrt(np.abs(squares, out=squares), out=squares)


def _bent(features: Floats, bends: Floats) -> Floats:
    """0 and 1 go to -1/2 and 1/2, and the slope at the first is exp(bend) times that at the other.

    Outside the cube the slope is 1.
    """
    inside = features.clip(0, 1)
    bends = np.where(bends == 0, 1e-12, bends)
    return np.log1p(np.expm1(bends) * inside) / bends + (features - inside - 0.5)
