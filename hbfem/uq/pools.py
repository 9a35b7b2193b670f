"""Where samples run: in worker processes on this machine, or on a dask.distributed cluster."""

import contextlib
import logging
import os
import signal
import threading
import time
import uuid
from collections.abc import Iterator, Sequence
from typing import Any

import cloudpickle
from threadpoolctl import threadpool_limits

from hbfem._typing import Floats
from hbfem._version import __version__
from hbfem.errors import AnalysisError, InputError
from hbfem.uq.evaluator import Evaluator

logger = logging.getLogger(__name__)

_ONE_THREAD = {f"{name}_NUM_THREADS": "1" for name in ("OMP", "OPENBLAS", "MKL", "NUMBA")}
_CONNECT_SECONDS = 10
_WORKERLESS_SECONDS = 1800  # a batch queue may take a while to start the first worker

_local = threading.local()
_process_payload = b""


class WorkerDied(Exception):
    """A task was lost with its worker."""


def _pack(evaluator: Evaluator) -> bytes:
    try:
        return cloudpickle.dumps(evaluator)
    except Exception as error:  # pickling raises whatever the object's own hooks do
        raise InputError(f"the model cannot be sent to other processes ({error}): use workers=1") from None


def _run(payload: bytes | None, token: str, version: str, points: Sequence[Floats], gradients: bool) -> Any:
    """Each thread keeps its own copy of the model, which need not be thread-safe."""
    if version != __version__:
        raise AnalysisError(
            f"a worker has hbfem {__version__}, not {version}: install one version everywhere"
        )
    if getattr(_local, "token", None) != token:
        _local.evaluator, _local.token = cloudpickle.loads(payload or _process_payload), token
        threadpool_limits(1)
    return _local.evaluator.run(points, gradients)


def _start_worker(payload: bytes, parent: int) -> None:
    global _process_payload
    _process_payload = payload
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle

    def end_with_parent() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    if os.name == "posix":
        threading.Thread(target=end_with_parent, daemon=True).start()


@contextlib.contextmanager
def _interrupts_held() -> Iterator[None]:
    """Workers inherit the mask, so that Ctrl-C brings no traceback from one that is still starting."""
    if os.name != "posix":
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


class ProcessPool:
    """Fresh interpreters that never import the main script, so that it needs no `__main__` guard."""

    def __init__(self, evaluator: Evaluator, workers: int) -> None:
        self._payload, self._workers = _pack(evaluator), workers
        self._executor: Any = None

    def slots(self) -> int:
        return self._workers

    def submit(self, points: Sequence[Floats], gradients: bool) -> Any:
        import loky

        with _interrupts_held():
            if self._executor is None:
                arguments = (self._payload, os.getpid())
                self._executor = loky.ProcessPoolExecutor(
                    self._workers, initializer=_start_worker, initargs=arguments, env=_ONE_THREAD
                )
            try:
                return self._executor.submit(_run, None, "process", __version__, points, gradients)
            except loky.BrokenProcessPool:
                self.close()
        return self.submit(points, gradients)

    def result(self, future: Any) -> Any:
        import loky

        try:
            return future.result()
        except loky.BrokenProcessPool:
            raise WorkerDied from None

    def close(self) -> None:
        if self._executor is not None:
            self._executor.shutdown(kill_workers=True)
        self._executor = None


def connect(address: str) -> Any:
    """A client of the scheduler at `address`."""
    try:
        import distributed
    except ImportError:
        raise InputError("a scheduler needs dask.distributed: pip install 'hbfem[dask]'") from None
    try:
        return distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            f"no dask scheduler answers at {address} ({error}). Start one with `dask scheduler`, and give "
            "its address, such as tcp://127.0.0.1:8786"
        ) from None


class DaskPool:
    """Workers may come and go: the scheduler runs a lost task again."""

    def __init__(self, evaluator: Evaluator, client: Any) -> None:
        self._client, self._token = client, uuid.uuid4().hex
        # A task and not scattered data, so that the scheduler can make it again if its holders all die.
        self._payload = client.submit(bytes, _pack(evaluator), key=f"hbfem-model-{self._token}")
        self._threads, self._asked, self._last_seen = 0, -float("inf"), time.monotonic()
        self._warned = False

    def slots(self) -> int:
        now = time.monotonic()
        if now > self._asked + 2:
            try:
                self._threads, self._asked = sum(self._client.nthreads().values()), now
            except Exception as error:  # a closed client raises a bare Exception
                raise self._lost(error) from None
        if self._threads:
            self._last_seen = now
        elif now > self._last_seen + _WORKERLESS_SECONDS:
            raise AnalysisError("the scheduler has had no worker for half an hour: start some, and run again")
        elif now > self._last_seen + 10 and not self._warned:
            logger.warning("The scheduler has no workers; waiting for some to join.")
            self._warned = True
        return max(self._threads, 1)

    def _lost(self, error: BaseException) -> AnalysisError:
        return AnalysisError(f"the cluster failed ({error!r:.200}). Mend it, and run the same command again")

    def submit(self, points: Sequence[Floats], gradients: bool) -> Any:
        arguments = (self._payload, self._token, __version__, points, gradients)
        try:
            return self._client.submit(_run, *arguments, key=f"hbfem-sample-{uuid.uuid4().hex}")
        except Exception as error:
            raise self._lost(error) from None

    def result(self, future: Any) -> Any:
        from distributed import KilledWorker

        try:
            return future.result()
        except KilledWorker:
            raise WorkerDied from None
        except AnalysisError:
            raise
        except Exception as error:
            raise self._lost(error) from None

    def close(self) -> None:
        self._payload.release()
