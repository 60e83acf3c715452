"""Adaptive Metropolis (Haario et al. 2001) for many small problems at once.

Each has a Gaussian density within bounds. Chains start scattered about its mode. During the first third of the steps,
which is discarded, the proposal learns the chains' mean and covariance. Random-walk steps alternate with independent
proposals of that shape, which makes each step worth several.
"""

from dataclasses import dataclass

import numpy as np

from core.progress import Progress, no_progress, portion
from core.quantities.arrays import Floats

LEAST_EFFECTIVE, HIGHEST_R_HAT = 2500, 1.01
_SEED = 2023
_FREEDOM = 8  # of the independent proposal, whose heavy tails keep a chain from sticking
_ADAPTATIONS, _BATCHES = 5, 10
_LONGER = 4, 16  # times as many steps, for the problems that have not converged


@dataclass(frozen=True)
class Problems:
    """The log density of each is −½ xᵀ·precision·x + pull·x, from 0 to `highest`."""

    precision: Floats
    pull: Floats
    highest: Floats

    def take(self, rows: np.ndarray) -> "Problems":
        return Problems(self.precision[rows], self.pull[rows], self.highest)

    def modes(self) -> Floats:
        """By Murty's (1974) pivoting: the first factor that is wrongly held at a bound, or wrongly free, changes."""
        size, rows = len(self.highest), np.arange(len(self.pull))
        modes, held = np.zeros(self.pull.shape), np.zeros(self.pull.shape, bool)
        for _ in range(3**size):  # no arrangement comes twice, unless rounding cannot tell two apart
            precision, pull, fixed, bounds = self.precision[rows], self.pull[rows], held[rows], modes[rows]
            found = np.linalg.solve(
                np.where(fixed[..., None], np.eye(size), precision), np.where(fixed, bounds, pull)[..., None]
            )
            slopes, found = pull - (precision @ found)[..., 0], np.where(fixed, bounds, found[..., 0])
            modes[rows] = found.clip(0, self.highest)
            wrong = np.where(fixed, np.where(found > 0, slopes < 0, slopes > 0), found != modes[rows])
            if not len(rows := rows[unsettled := wrong.any(axis=1)]):
                break
            held[rows, wrong[unsettled].argmax(axis=1)] ^= True
        return modes


@dataclass
class Samples:
    """By problem.

    `effective` is the number of independent draws that they are worth, and `r_hat` is of split chains.
    """

    mean: Floats
    covariance: Floats
    effective: Floats
    r_hat: Floats
    acceptance: Floats

    @property
    def converged(self) -> np.ndarray:
        return np.asarray((self.effective >= LEAST_EFFECTIVE).all(axis=1) & (self.r_hat <= HIGHEST_R_HAT).all(axis=1))


def _swapped(values: np.ndarray) -> Floats:
    """Between problem first, as products of matrices want it, and factor first, which gives the rest long loops."""
    return values.swapaxes(0, 1)


def _log_proposal(place: Floats) -> Floats:
    return np.asarray(-(_FREEDOM + len(place)) / 2 * np.log1p((place * place).sum(axis=0) / _FREEDOM))


def _adopt(present: Floats, proposed: Floats, moves: np.ndarray) -> None:
    """Copies where `moves`, and spends `proposed`. By bits, as a branch on a random mask is several times slower."""
    kept, changes = present.view(np.int64), proposed.view(np.int64)
    changes ^= kept
    changes &= -moves.astype(np.int64)
    kept ^= changes


class _Proposal:
    """`all` holds its `place` in units of the proposal's spread, its offset from the centre, and its log
    density. The axes are factor, problem and chain.
    """

    def __init__(self, problems: Problems, centre: Floats, root: Floats, count: int) -> None:
        size, turned = root.shape[1], root.transpose(0, 2, 1)
        # In those units, one product gives both the density's gradient and the offset.
        self._both = np.concatenate([root, -0.5 * turned @ problems.precision @ root], axis=1)
        self._stacked = _swapped(self._both).reshape(-1, size)
        pull = turned @ (problems.pull[..., None] - problems.precision @ centre)
        self._pull, self._low, self._high = (
            _swapped(one).repeat(count, axis=2) for one in (pull, -centre, problems.highest[:, None] - centre)
        )
        rows = np.empty((3 * size, len(root), count))
        self.all, self.place, self._product = rows[: 2 * size + 1], rows[:size], rows[size:]

    def move_to(self, shared: Floats) -> None:
        """The same place in all problems."""
        self.place[:] = shared.repeat(self.place.shape[1], axis=0).reshape(self.place.shape)

    def judge(self, shared: Floats | None = None) -> Floats:
        """The log density at `place`. If that is `shared` by all problems, one product serves them all."""
        if shared is None:
            np.matmul(self._both, _swapped(self.place), out=_swapped(self._product))
        else:
            np.matmul(self._stacked, shared, out=self._product.reshape(len(self._stacked), -1))
        offset, terms = self._product[: len(self.place)], self._product[len(self.place) :]
        terms += self._pull
        terms *= self.place
        density: Floats = terms[0]
        for term in terms[1:]:
            density += term
        np.putmask(density, ((offset < self._low) | (offset > self._high)).any(axis=0), -np.inf)
        return density


class _Chains:
    """States have the axes problem, factor and chain.

    Problems share their random numbers, so none depends on the others.
    """

    def __init__(self, problems: Problems, count: int) -> None:
        self.problems, self.random = problems, np.random.default_rng(_SEED)
        self.centre = problems.modes()
        self.size = self.centre.shape[1]
        # Pressed against a bound, the density falls exponentially, at the rate of its slope there.
        slopes = problems.pull - (problems.precision @ self.centre[..., None])[..., 0]
        self.covariance = np.linalg.inv(problems.precision + slopes[..., None] ** 2 * np.eye(self.size))
        scattered = self.centre[..., None] + 1.5 * np.linalg.cholesky(self.covariance) @ self.random.normal(
            size=(self.size, count)
        )
        highest = problems.highest[:, None]
        self.state = np.clip(highest - np.abs(highest - np.abs(scattered)), 1e-9, highest - 1e-9)

    def advance(self, steps: int, spreads: bool = True) -> tuple[Floats, Floats, Floats, Floats]:
        """Each chain's mean and variance, the pooled covariance, and the random walk's acceptance.

        Without `spreads`, only the means and the acceptance are worked out.
        """
        root, centre = np.linalg.cholesky(self.covariance), self.centre[..., None]
        size, count = self.size, self.state.shape[2]
        proposal = _Proposal(self.problems, centre, root, count)
        proposal.place[:] = _swapped(np.linalg.solve(root, self.state - centre))
        proposal.judge()
        now = proposal.all.copy()
        place, offset, density = now[:size], now[size:-1], now[-1]
        sums, squares, products, accepted = 0 * offset, 0 * offset, 0 * root, np.zeros(density.shape)
        for step in range(steps):
            jump, threshold = self.random.normal(size=(size, count)), -self.random.exponential(size=count)
            if walking := step % 2 == 0:
                proposal.move_to(2.38 / np.sqrt(size) * jump)
                proposal.place += place
                moves = proposal.judge() > density + threshold
            else:
                proposal.move_to(shared := jump * np.sqrt(_FREEDOM / self.random.chisquare(_FREEDOM, count)))
                moves = proposal.judge(shared) > density + (threshold + _log_proposal(shared) - _log_proposal(place))
            _adopt(now, proposal.all, moves)
            if walking:
                accepted += moves
                continue
            sums += offset
            if spreads:
                squares += offset * offset
                products += _swapped(offset) @ offset.transpose(1, 2, 0)
        self.state, kept = _swapped(offset).copy() + centre, steps // 2
        sums, squares = _swapped(sums).copy(), _swapped(squares).copy()
        mean = sums.mean(axis=2) / kept
        pooled = products / (kept * count) - mean[:, :, None] * mean[:, None]
        return sums / kept + centre, squares / kept - (sums / kept) ** 2, pooled, accepted.mean(axis=1) / (steps - kept)

    def adapt(self, steps: int) -> None:
        means, _, covariance, _ = self.advance(steps)
        self.centre, self.covariance = means.mean(axis=2), 0.8 * covariance + 0.2 * self.covariance


def _batches(problems: Problems, chains: int, steps: int, progress: Progress, spreads: bool) -> list[Floats]:
    """What `advance` gives, for each batch of steps after the adaptation."""
    walkers, each = _Chains(problems, chains), steps // (_ADAPTATIONS + _BATCHES)
    batches = []
    for stage in range(_ADAPTATIONS + _BATCHES):
        progress(stage / (_ADAPTATIONS + _BATCHES), "Sampling the posteriors")
        if stage < _ADAPTATIONS:
            walkers.adapt(each)
        else:
            batches.append(walkers.advance(each, spreads))
    return [np.array(one) for one in zip(*batches, strict=True)]


def sample_means(problems: Problems, chains: int, steps: int, progress: Progress = no_progress) -> Floats:
    """Those of `sample_once`, sooner."""
    return np.asarray(_batches(problems, chains, steps, progress, spreads=False)[0].mean(axis=(0, 3)))


def sample_once(problems: Problems, chains: int, steps: int, progress: Progress = no_progress) -> Samples:
    means, variances, covariances, acceptance = _batches(problems, chains, steps, progress, spreads=True)
    mean, drift = means.mean(axis=(0, 3)), means.mean(axis=3) - means.mean(axis=(0, 3))
    covariance = covariances.mean(axis=0) + np.einsum("bpi,bpj->pij", drift, drift) / _BATCHES
    variance = np.diagonal(covariance, axis1=1, axis2=2)
    halves = [
        (one.mean(axis=0), spread.mean(axis=0) + one.var(axis=0))
        for one, spread in zip(np.split(means, 2), np.split(variances, 2), strict=True)
    ]
    between, within = (
        np.var([one for one, _ in halves], axis=(0, 3), ddof=1),
        np.mean([one for _, one in halves], axis=(0, 3)),
    )
    effective = _BATCHES * chains * variance / means.var(axis=(0, 3), ddof=1)
    return Samples(mean, covariance, effective, np.sqrt(1 + between / within), acceptance.mean(axis=0))


def sample(problems: Problems, chains: int, steps: int, progress: Progress = no_progress) -> Samples:
    found = sample_once(problems, chains, steps, portion(progress, 0, 0.8))
    for longer, start in zip(_LONGER, (0.8, 0.9), strict=True):
        if len(slow := np.flatnonzero(~found.converged)):
            again = sample_once(problems.take(slow), chains, longer * steps, portion(progress, start, start + 0.1))
            for name, values in vars(again).items():
                getattr(found, name)[slow] = values
    return found
