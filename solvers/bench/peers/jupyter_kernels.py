"""Times Nadir and ipykernel in turns through jupyter_client, and prints the medians as JSON.

Usage: jupyter_kernels.py NADIR_BINARY ROUNDS CELLS
"""

import json
import os
import statistics
import subprocess
import sys
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import zmq
from jupyter_client import KernelManager

COMMANDS = {"nadir": [sys.argv[1], "kernel"], "peer": [sys.executable, "-m", "ipykernel_launcher", "-f"]}
PATIENCE = 60


def register(name: str) -> None:
    folder = os.path.join(os.environ["JUPYTER_DATA_DIR"], "kernels", name)
    os.makedirs(folder, exist_ok=True)
    with open(os.path.join(folder, "kernel.json"), "w", encoding="utf-8") as spec:
        json.dump({"argv": [*COMMANDS[name], "{connection_file}"], "display_name": name, "language": name}, spec)


@contextmanager
def started(name: str, retry_ms: int) -> Iterator[tuple[Any, Any, float]]:
    """Yields a kernel's manager and client, and the seconds from its launch to its first reply."""
    manager = KernelManager(kernel_name=name)
    began = time.perf_counter()
    manager.start_kernel(stderr=subprocess.DEVNULL)
    client = manager.client()
    try:
        client.context.setsockopt(zmq.RECONNECT_IVL, retry_ms)
        client.start_channels(hb=False)
        client.kernel_info(reply=True, timeout=PATIENCE)
        yield manager, client, time.perf_counter() - began
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)


def median_seconds(action: Callable[[], object], repeats: int) -> float:
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        action()
        times.append(time.perf_counter() - began)
    return statistics.median(times)


def over_sockets(client: Any) -> Callable[[], None]:
    """Runs a cell with the client's Session alone, without the event loop round each of its calls."""
    shell, iopub = (zmq.Socket.shadow(c.socket.underlying) for c in (client.shell_channel, client.iopub_channel))

    def run() -> None:
        client.session.send(shell, "execute_request", {"code": "1 + 1", "silent": False})
        while client.session.recv(iopub, mode=0)[1]["content"].get("execution_state") != "idle":
            pass
        client.session.recv(shell, mode=0)

    return run


def resident_bytes(pid: int) -> float:
    return 1024 * float(subprocess.check_output(["ps", "-o", "rss=", "-p", str(pid)]))


def measure(name: str, cells: int) -> Iterator[tuple[str, float]]:
    with started(name, retry_ms=100) as (_, _, seconds):
        yield "StartDefault", seconds
    with started(name, retry_ms=1) as (manager, client, seconds):
        yield "Start", seconds
        client.wait_for_ready(PATIENCE)
        yield "Memory", resident_bytes(manager.provisioner.pid)
        yield "Client", median_seconds(lambda: client.execute_interactive("1 + 1", output_hook=lambda _: None), cells)
        yield "Session", median_seconds(over_sockets(client), cells)


def main() -> None:
    samples: dict[str, dict[str, list[float]]] = {name: defaultdict(list) for name in COMMANDS}
    for _ in range(int(sys.argv[2])):
        for name in COMMANDS:
            register(name)
            for quantity, value in measure(name, int(sys.argv[3])):
                samples[name][quantity].append(value)
    print(json.dumps({name: {q: statistics.median(v) for q, v in of.items()} for name, of in samples.items()}))


if __name__ == "__main__":
    main()
