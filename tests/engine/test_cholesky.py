import numpy as np
import pytest
from scipy.sparse import csc_array

from freightsweep.engine.cholesky import factorise, substitute
from freightsweep.engine.columns import SparseColumns


@pytest.mark.parametrize("size", [0, 1, 6, 37])
def test_the_factor_solves_what_lapack_solves(size):
    random = np.random.default_rng(size)
    matrix = random.normal(size=(size, 50)) * (random.random((size, 50)) < 0.15)
    weight, x = random.lognormal(size=50), random.normal(size=size)
    expected = np.linalg.solve(np.eye(size) + matrix * weight @ matrix.T, x)
    sparse = csc_array(matrix)
    columns = SparseColumns(size, np.uint32(sparse.indptr), np.uint32(sparse.indices), sparse.data)
    substitute(factorise(columns, weight), x)
    np.testing.assert_allclose(x, expected, rtol=1e-10, atol=1e-13)
