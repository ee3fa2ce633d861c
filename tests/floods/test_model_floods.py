import numpy as np
import pytest

from hydrosuite import InputError
from hydrosuite.floods import ModelFloods, gamma_shape, triangle
from tests.papers import PANARO

SHAPES = [triangle(), gamma_shape()]


def share_of_triangles(*probabilities):
    """A triangle lasts twice its volume over its peak, and a gamma hydrograph much longer."""
    floods = ModelFloods(PANARO, SHAPES, *probabilities).sample(1024).hydrographs(np.arange(1024))
    return np.mean([flood.time_h[-1] * 3600 < 2.2 * flood.volume_m3 / flood.peak_m3s for flood in floods])


def test_shapes_are_equally_likely_unless_they_are_given_probabilities():
    assert share_of_triangles() == pytest.approx(0.5, abs=0.01)
    assert share_of_triangles([0.2, 0.8]) == pytest.approx(0.2, abs=0.01)


@pytest.mark.parametrize("probabilities", [[1.0], [0.2, 0.3, 0.5], [1, 1], [0.3, 0.3], [1.5, -0.5], [np.nan, 1]])
def test_probabilities_that_do_not_match_the_shapes_are_refused(probabilities):
    with pytest.raises(InputError, match="`probabilities`"):
        ModelFloods(PANARO, SHAPES, probabilities)
