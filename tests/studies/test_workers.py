import os
import socket
import subprocess
import sys
import threading
import time
from contextlib import ExitStack, closing
from importlib import import_module
from unittest.mock import Mock

import psutil
import pytest

import hydrosim
from hydrosim import InputError
from hydrosim.agents.rules import RULES, npv
from hydrosim.scenario.size import Size
from hydrosim.studies import cluster, processes, provenance, tasks, workers
from hydrosim.studies.failure import Failure, StudyError
from hydrosim.studies.study import Study
from tests.cli.test_commands import SMALL
from tests.scenes import TOY, everyone, license_table
from tests.studies.scenes import TINY, assert_same_rows, rows, tiny


def dying_once(mark):
    """The NPV rule, except that the first worker to call it is killed."""
    parent = os.getpid()

    def rule(prospect):
        if os.getpid() != parent:
            try:
                mark.mkdir()
            except FileExistsError:
                return npv(prospect)
            psutil.Process().kill()
        return npv(prospect)

    return rule


class Cluster:
    """A real scheduler on loopback, and its workers. They take seconds to start, so a test gets
    those that the last one left alive."""

    def __init__(self, folder, stack):
        self._folder, self._stack, self.scheduler = folder, stack, None

    def keep(self, count):
        if self.scheduler is None or self.scheduler.poll() is not None:
            with socket.socket() as free:
                free.bind(("127.0.0.1", 0))
                port = free.getsockname()[1]
            self.address, self.workers = f"tcp://127.0.0.1:{port}", []
            self.scheduler = self._start("scheduler", "--port", str(port))
        self.workers = [worker for worker in self.workers if worker.poll() is None]
        while len(self.workers) < count:
            own = "--nthreads", "1", "--no-nanny", "--local-directory", self._folder
            self.workers.append(self._start("worker", self.address, *own))
        from distributed import Client  # here, as it is slow to load

        with Client(self.address, timeout=60, set_as_default=False) as client:
            client.wait_for_workers(count, timeout=60)

    def _start(self, *arguments):
        quiet = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
        command = [sys.executable, "-m", "dask", *arguments, *quiet]
        process = subprocess.Popen(command, cwd=self._folder, stderr=subprocess.DEVNULL)
        self._stack.callback(process.wait)
        self._stack.callback(process.kill)
        return process


@pytest.fixture(scope="module")
def dask(tmp_path_factory):
    with ExitStack() as stack:
        yield Cluster(tmp_path_factory.mktemp("dask"), stack)


def test_one_worker_two_and_a_cluster_give_the_same_rows_though_a_worker_dies(
    tmp_path, dask, monkeypatch
):
    dask.keep(2)
    licenses = license_table(tmp_path, *((n, n, "2020-02-01", 2, 7, 200 + 50 * n) for n in (1, 2)))
    died = tmp_path / "died"
    died.mkdir()
    monkeypatch.setitem(RULES._added, "fragile", dying_once(died))
    study = {"end_year": 2023, "power.volatility": 0.2, "sweep.inflation": [0.01, 0.03]}
    scenario = hydrosim.load(TOY, licenses | everyone(rule="fragile") | study)
    (tmp_path / "licenses.csv").unlink()  # so no worker can have read it
    alone = rows(hydrosim.run(scenario, tmp_path / "one", runs=4, workers=1).path)
    assert alone["years"].query("year == 2023").spot_price.nunique() == 4
    assert len(alone["investments"]) > 0

    for name, how in {"små prosesser": {"workers": 2}, "dask": {"scheduler": dask.address}}.items():
        hydrosim.run(scenario, tmp_path / name, runs=1, workers=1)
        died.rmdir()
        hydrosim.run(scenario, tmp_path / name, runs=4, **how)
        assert died.exists()
        assert_same_rows(rows(tmp_path / name), alone)


def test_other_code_the_last_worker_and_then_the_scheduler_each_get_one_line(
    tmp_path, dask, monkeypatch
):
    dask.keep(1)
    out = tmp_path / "out"
    with monkeypatch.context() as patch:
        patch.setitem(provenance.product(), "hydrosim's model code", "edited")
        with pytest.raises(StudyError, match=r"model code is \w+ there and edited here"):
            hydrosim.run(tiny(), out, scheduler=dask.address)
    assert not out.exists()

    script = "from hydrosim.studies import cluster; cluster._RECOUNT_SECONDS = 0.1\n"
    script += "from hydrosim.results import store; store._PART_BYTES = 0\n"
    script += "from hydrosim.cli import main; main()"
    command = [sys.executable, "-c", script, "run", *SMALL, "--out", out, "--runs=10000"]
    command.append(f"--scheduler={dask.address}")
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as study:
        watchdog = threading.Timer(120, study.kill)
        watchdog.start()
        try:
            while study.poll() is None and not list(out.glob("runs/part-00001.parquet")):
                time.sleep(0.05)
            for worker in dask.workers:
                worker.kill()
            lines = (line for line in study.stderr if line.strip() and "Getting ready" not in line)
            assert next(lines).startswith("The last worker is gone. Waiting for a worker.")
            dask.scheduler.kill()
            dask.scheduler.wait()
            assert list(lines) == [
                f"error: the scheduler at {dask.address} was lost. Start it, and repeat the "
                "command.\n"
            ]
            assert study.wait() == 1
        finally:
            watchdog.cancel()
            study.kill()
    assert "as they were written" in hydrosim.verify(out)


@pytest.mark.parametrize("module", ["distributed.client", "distributed.batched"])
def test_dasks_tracebacks_are_held_back_during_a_study_only(module, monkeypatch, caplog):
    """The second logs one only if the scheduler is lost in the middle of a message."""
    monkeypatch.setattr("distributed.Client", lambda *_, **__: Mock(nthreads=lambda: {"a": 1}))
    logger = import_module(module).logger
    with closing(cluster.Cluster("anywhere")):
        logger.error("during")
    logger.error("after")
    assert caplog.messages == ["after"]


SCRIPT = """
import hydrosim, os, pathlib
from hydrosim import extend
from hydrosim.agents.rules import npv
print("started")

@extend.scheme("flat")
class Flat(extend.Scheme):
    amount: float
    def terms(self, outlook): return extend.Terms(certain=self.amount * outlook.annuity())
    def pay(self, year): return year.earned(self.amount + 0 * year.spot_price)

@extend.rule("chatty")
def chatty(prospect):
    print("a rule may print")
    pathlib.Path(f"pid-{{os.getpid()}}").touch()
    return npv(prospect)

own = {{"schemes.f": {{"kind": "flat", "amount": 7}}, "investors.non_professional.rule": "chatty"}}
results = hydrosim.run(hydrosim.load({toy!r}, {tiny} | own), "out", runs=4, workers=2)
print(results.sql("select round(sum(paid) / sum(supported_mwh), 6) from support_years").iloc[0, 0])
print(pathlib.Path(f"pid-{{os.getpid()}}").exists())
"""


def test_a_script_without_a_main_guard_runs_once_and_its_own_code_reaches_the_workers(tmp_path):
    (tmp_path / "min å.py").write_text(SCRIPT.format(toy=str(TOY), tiny=TINY), encoding="utf-8")
    done = subprocess.run(
        [sys.executable, "min å.py"], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.stdout.split() == ["started", "7.0", "False"], done.stderr


def test_code_that_cannot_be_sent_runs_in_this_process_with_a_note(tmp_path, monkeypatch, caplog):
    lock = threading.Lock()
    monkeypatch.setitem(RULES._added, "locked", lambda prospect: lock and npv(prospect))
    results = hydrosim.run(tiny(everyone(rule="locked")), tmp_path, runs=2, workers=2)
    assert (len(results.sql("from runs")), "runs in this process" in caplog.text) == (2, True)


def test_a_call_that_always_kills_its_worker_fails_and_the_next_goes_on(monkeypatch):
    monkeypatch.setattr(processes, "_ATTEMPTS", 2)
    pool = processes.Processes(1)
    try:
        assert pool.result(pool.submit(os._exit, 9)) == Failure(
            "Its worker died 2 times, with exit status 9. It may have run out of memory."
        )
        worker = psutil.Process(pool.result(pool.submit(os.getpid)))
        assert not worker.net_connections()
    finally:
        pool.close()
    assert not worker.is_running()


@pytest.mark.parametrize("name", ["numpy", "Python", "the code of the rule mine"])
def test_a_worker_that_would_give_other_rows_is_refused(monkeypatch, name):
    monkeypatch.setitem(RULES._added, "mine", npv)
    parcel, expected = tasks.pack(Study(tiny(everyone(rule="mine")), 0, 1).task(0))
    with pytest.raises(StudyError, match=f"{name} is {expected[name]} there and 0.0.1 here"):
        tasks.perform_packed(parcel, expected | {name: "0.0.1"})


@pytest.mark.parametrize(("seconds", "expected"), [(3, None), (60, 4)])
def test_the_cores_are_used_once_a_study_is_big_enough(monkeypatch, seconds, expected):
    monkeypatch.setattr(workers, "cores", lambda: 4)
    with workers.start_workers(tiny(), Size(50, seconds, 0), None, None) as team:
        assert (team._pool and team._pool.slots()) == expected


def test_a_wrong_choice_of_workers_is_refused_and_writes_nothing(tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        for how, message in (
            ({"workers": 0}, "--workers 0: give 1 to"),
            ({"workers": 10**6}, "give 1 to"),
            ({"workers": 2, "scheduler": address}, "no effect with --scheduler"),
            ({"scheduler": address}, "no Dask scheduler answers"),
        ):
            with pytest.raises(InputError, match=message):
                hydrosim.run(tiny(), tmp_path / "out", **how)
        monkeypatch.setitem(sys.modules, "distributed", None)
        with pytest.raises(InputError, match=r"pip install 'dask\[distributed\]'"):
            hydrosim.run(tiny(), tmp_path / "out", scheduler=address)
    assert not list(tmp_path.iterdir())
