import numpy as np
import pytest

from asympt._solvers.elements import ElementMesh

MESH = ElementMesh(np.array([1, 1.1, 2, 2.5, 4]), degree=5)


def test_polynomials_are_integrated_differentiated_and_interpolated_exactly():
    r, points = MESH.r, np.array([1, 1.05, 2, 3.3, 4])
    assert MESH.mass @ r**9 == pytest.approx((4**10 - 1) / 10, rel=1e-13)
    assert MESH.derivative() @ r**5 == pytest.approx(5 * r**4, rel=1e-11)
    assert MESH.interpolation(points) @ r**5 == pytest.approx(points**5, rel=1e-12)
    assert MESH.extension() @ r[1:-1] ** 4 == pytest.approx(r**4, rel=1e-12)
    assert (MESH.stiffness() @ r**5 / MESH.mass)[1:-1] == pytest.approx(-20 * r[1:-1] ** 3)


def test_roughness_finds_the_element_with_a_kink():
    assert list(MESH.roughness(np.abs(MESH.r - 2.2)) > 1e-12) == [False, False, True, False]
