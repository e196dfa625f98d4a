import threading

import numpy as np
import pytest
from rigs import parallel

from tellegen.components import Capacitor, Inductor
from tellegen.solver import cancel_on


class SetLater:
    looks = 0

    def is_set(self):
        self.looks += 1
        return self.looks > 2


def test_a_cancelled_run_stops_with_what_it_has(method):
    model = parallel(
        capacitor=Capacitor(capacitance=1, initial={"voltage": 1}), coil=Inductor(inductance=1)
    ).compile()
    with pytest.raises(KeyboardInterrupt) as caught, cancel_on(SetLater()), cancel_on(threading.Event()):
        model.simulate(1e7, method=method, t_eval=[0, 1e7])
    assert 0 < caught.value.time < 1e7
    assert model.simulate(1, method=method)["capacitor.voltage"][-1] == pytest.approx(np.cos(1), rel=1e-4)
