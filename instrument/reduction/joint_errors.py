"""The errors of several curves on one axis, with what they share, in the forms that a fit asks for."""

from collections.abc import Sequence

import numpy as np

from instrument.data import Array
from instrument.reduction.uncertainty import Errors, Matrix, sparse


class JointErrors:
    """`pointwise[i, a, b]` is the covariance of the curves a and b at point i."""

    def __init__(self, curves: Sequence[Errors]) -> None:
        self._points, self._curves = curves[0].size, len(curves)
        widths: dict[str, int] = {}
        for errors in curves:
            for name, matrix in errors.sources.items():
                widths[name] = max(widths.get(name, 0), matrix.shape[1])
        starts = dict(zip(widths, np.cumsum([0, *widths.values()]), strict=False))
        self._draws = sum(widths.values())

        # One term for each draw that moves a point of a curve.
        none, points = np.empty(0, int), np.arange(self._points)
        terms = [(none, none, none, np.empty(0))] + [
            (np.full(one.nnz, curve), points.repeat(np.diff(one.indptr)), one.indices + starts[name], one.data)
            for curve, errors in enumerate(curves)
            for name, one in errors.sources.items()
        ]
        self._curve, self._point, self._draw, self._size = (np.concatenate(part) for part in zip(*terms, strict=True))

        pairs, pair = np.unique(self._point * self._draws + self._draw, return_inverse=True)
        rows = self._point * self._curves + self._curve
        apart = sparse((self._size, (rows, pair)), shape=(self._points * self._curves, pairs.size))
        blocks = (apart @ apart.T).tocoo()
        self.pointwise = np.zeros((self._points, self._curves, self._curves))
        self.pointwise.reshape(-1, self._curves)[blocks.row, blocks.col % self._curves] = blocks.data

        # A curve is moved by few of all the draws, so only the pairs of a curve and a draw that occur get a row.
        used, row = np.unique(self._draw * self._curves + self._curve, return_inverse=True)
        self._moves = sparse((self._size, (row, self._point)), shape=(used.size, self._points))
        by_draw = sparse(
            (np.ones(used.size), (np.arange(used.size), used // self._curves)), shape=(used.size, self._draws)
        )
        together = (by_draw @ by_draw.T).tocoo()
        cells = used[together.row] % self._curves * self._curves + used[together.col] % self._curves
        self._left, self._right = together.row, together.col
        self._gather = sparse((together.data, (cells, np.arange(cells.size))), shape=(self._curves**2, cells.size))

    def through(self, weights: Array) -> Array:
        """`[j, a, b]` is the covariance of `weights[j] @ a` and `weights[j] @ b`, for the curves a and b."""
        moved = self._moves @ weights.T
        products = self._gather @ (moved.take(self._left, axis=0) * moved.take(self._right, axis=0))
        return np.ascontiguousarray(products.T).reshape(len(weights), self._curves, self._curves)

    def summed(self, shares: Array, scale: Array, extra: Array | None, pattern: Matrix | None) -> Matrix:
        """The draws of `scale` × Σ shares[a] × curve a, with further ones of sd `extra`, tied together by `pattern`."""
        point, draw, size, draws = self._point, self._draw, self._size * shares[self._curve], self._draws
        if extra is not None:
            rows = columns = np.arange(self._points)
            sizes = extra
            if pattern is not None:
                tied = pattern.tocoo()
                rows, columns, sizes = tied.row, tied.col, tied.data * extra[tied.row]
            point, draw, size = np.append(point, rows), np.append(draw, columns + draws), np.append(size, sizes)
            draws += int(columns.max()) + 1
        return sparse((size * scale[point], (point, draw)), shape=(self._points, draws))
