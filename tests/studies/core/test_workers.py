"""Long and parallel work: Ctrl-C, workers that die, what travels to them, and what they warn of."""

import multiprocessing
import os
import subprocess
import sys
import threading
import time
import warnings
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial

import numpy as np
import pytest
from rigs import parallel

import tellegen as tg
from tellegen import components as parts
from tellegen.solver import cancel_on
from tellegen.studies import sweep
from tellegen.studies._core.runner import Failure, run_all

forks = pytest.mark.skipif(sys.platform != "linux", reason="needs fork")


def processes(start="fork", **options):
    return ProcessPoolExecutor(2, multiprocessing.get_context(start), **options)


@contextmanager
def cluster():
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": None}
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options) as local,
        distributed.Client(local) as client,
    ):
        yield client


@contextmanager
def default():
    yield None


@pytest.fixture(
    params=[
        default,
        pytest.param(partial(ThreadPoolExecutor, 2), id="threads"),
        pytest.param(processes, marks=forks),
        pytest.param(partial(processes, "spawn"), marks=pytest.mark.slow, id="spawn"),
        pytest.param(cluster, marks=pytest.mark.slow),
    ]
)
def executor(request):
    with request.param() as opened:
        yield opened


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def test_an_interrupt_stops_the_runs_under_way(executor, tmp_path):
    model = parallel(
        capacitor=parts.Capacitor(capacitance=1, initial={"voltage": 1}), coil=parts.Inductor(inductance=1)
    ).compile()

    def run(number):
        (tmp_path / f"started-{number}").touch()
        try:
            model.simulate(3e7, method="native", t_eval=[0, 3e7], progress=False)
        except KeyboardInterrupt:
            (tmp_path / f"stopped-{number}").touch()
            raise

    class OnceStarted:
        def is_set(self):
            return any(tmp_path.glob("started-*"))

    workers = executor.run(os.getpid) if hasattr(executor, "run") else None
    with pytest.raises(KeyboardInterrupt), cancel_on(OnceStarted()):
        run_all(run, range(1000), executor=executor)
    wait_for(lambda: len(list(tmp_path.glob("stopped-*"))) == len(list(tmp_path.glob("started-*"))))
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("tellegen")]
    if hasattr(executor, "run"):
        assert executor.run(os.getpid) == workers


def test_an_error_in_one_thread_stops_work_that_is_nested_in_another():
    started, steps = threading.Event(), []

    def step(number):
        started.set()
        steps.append(number)
        time.sleep(0.01)

    def work(number):
        if number:
            return run_all(step, range(3000))
        started.wait()
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt), ThreadPoolExecutor(2) as pool:
        run_all(work, range(2), executor=pool)
    assert len(steps) < 3000


@forks
def test_a_killed_worker_loses_no_point_and_the_broken_pool_still_serves(tmp_path):
    def square(number):
        if number == 60 and not (tmp_path / "died").exists():
            (tmp_path / "died").touch()
            os.kill(os.getpid(), 9)
        return number**2 * int(os.environ["FACTOR"])

    with processes(initializer=os.environ.update, initargs=({"FACTOR": "3"},)) as pool:
        for _ in range(2):
            with pytest.warns(UserWarning, match="worker process died"):
                assert run_all(square, range(150), executor=pool) == [3 * n**2 for n in range(150)]
    assert not multiprocessing.active_children()


@forks
@pytest.mark.filterwarnings("ignore:A worker process died")
@pytest.mark.parametrize("end", [os._exit, sys.exit])
def test_a_point_that_always_ends_its_worker_fails_alone(end):
    with processes() as pool:
        found = run_all(lambda number: end(1) if number in (7, 8, 90) else number, range(150), executor=pool)
    assert [number for number in range(150) if found[number] != number] == [7, 8, 90]
    assert isinstance(found[7], Failure) and found[7].lost and "worker failed" in found[7].reason


@forks
def test_workers_that_cannot_start_are_an_error():
    pool = processes(initializer=os._exit, initargs=(1,))
    with pool, pytest.raises(tg.SimulationError, match="die as they start.*__main__"):
        run_all(abs, range(150), executor=pool)


@forks
def test_what_cannot_travel_is_refused_with_advice():
    lock = threading.Lock()
    with processes() as pool, pytest.raises(tg.SimulationError, match="cannot be sent.*lock.*threads"):
        run_all(lambda _: lock.locked(), range(150), executor=pool)


NOTEBOOK = """
import multiprocessing, sys
from concurrent.futures import ProcessPoolExecutor
import tellegen as tg
from tellegen.studies import sweep

class Decay(tg.Component):
    law = tg.Option()
    lag, level = tg.Parameter("s", default=1), tg.Variable("1", start=1)

    def equations(self):
        yield tg.Eq(self.lag * tg.der(self.level), self.law(self.level))

rig = tg.System()
rig.add("decay", Decay(law=lambda level: -2 * level))
with ProcessPoolExecutor(1, multiprocessing.get_context(sys.argv[1])) as pool:
    for lags in ([1, 2], [4]):
        study = sweep(rig, 1, grid={"decay.lag": lags}, outputs=["decay.level:end"], executor=pool)
        print(*study.table["decay.level:end"])
"""


@pytest.mark.slow
@pytest.mark.parametrize("start", multiprocessing.get_all_start_methods())
def test_a_component_of_a_notebook_with_a_lambda_reaches_the_workers(start):
    printed = subprocess.check_output([sys.executable, "-c", NOTEBOOK, start], text=True, timeout=300)
    assert list(map(float, printed.split())) == pytest.approx(np.exp([-2, -1, -0.5]), rel=1e-4)


def test_a_warning_of_the_runs_is_given_once_by_each_sweep(executor):
    class Leaky(parts.TwoPin):
        def equations(self):
            yield tg.Eq(self.voltage, tg.constant("2 ohm") * self.current)
            yield tg.Energy(loss=0.9 * self.voltage * self.current)

    model = parallel(source=parts.VoltageSource(voltage=10), leaky=Leaky()).compile()
    for _ in range(2):
        with warnings.catch_warnings(record=True) as given:
            warnings.simplefilter("always")
            filters = list(warnings.filters)
            run_all(
                lambda volts: model.simulate(1, parameters={"source.voltage": volts}).t[-1],
                range(1, 30),
                executor=executor,
            )
            assert warnings.filters == filters
        (only,) = (each for each in given if each.category is UserWarning)
        assert "account of leaky does not close" in str(only.message) and only.filename == __file__


def test_a_journal_may_be_in_the_home_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path / "home"))
    rig = parallel(source=parts.VoltageSource(voltage=10), load=parts.Resistor(resistance=1))
    options = {"grid": {"load.resistance": [1, 2]}, "outputs": ["load.current"], "journal": "~/points"}
    assert [sweep(rig, 1, **options).figures["resumed"] for _ in range(2)] == [0, 2]
    assert os.listdir(tmp_path) == ["home"]
