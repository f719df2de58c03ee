"""The registered kernel against Jupyter's own Python clients, over libzmq."""

import signal
import subprocess
import sys
import unittest
from typing import Any

import jupyter_kernel_test
import pexpect
from jupyter_client import KernelManager

PATIENCE = 60  # seconds; only a failing test waits this long
ENDLESS = "print(1); for a in 1..100000; for b in 1..100000; a + b; end; end"


class Conformance(jupyter_kernel_test.KernelTests):
    kernel_name = "nadir"
    language_name = "nadir"
    file_extension = ".nadir"
    code_hello_world = 'print("hello, world")'
    code_generate_error = "assert 1 == 2"
    code_execute_result = [{"code": "1 + 2 + 3", "result": "6"}, {"code": "2^10", "result": "1024"}]
    code_display_data = [
        {"code": "show(table(a = [1, 2]))", "mime": "text/html"},
        {"code": "show(plot([1, 2], [3, 4]))", "mime": "image/png"},
        {"code": "var x; show(x^2)", "mime": "text/latex"},
    ]
    code_inspect_sample = "sqrt"
    code_history_pattern = "1 + 2*"
    supported_history_operations = ("tail", "range", "search")
    completion_samples = [{"text": "π + linsp", "matches": ["linspace"]}]
    complete_code_samples = ["1 + 1", "for i in 1..2; print(i); end"]
    incomplete_code_samples = ["1 +", "for i in 1..2", "[1, 2"]
    invalid_code_samples = ["1 + )"]


class Lifecycle(unittest.TestCase):
    def start(self, **options: Any) -> None:
        self.manager = KernelManager(kernel_name="nadir", **options)
        self.manager.start_kernel()
        self.addCleanup(lambda: self.manager.has_kernel and self.manager.shutdown_kernel(now=True))
        self.connect()

    def connect(self) -> None:
        self.client = self.manager.client()
        self.client.start_channels(hb=False)
        self.addCleanup(self.client.stop_channels)
        self.client.wait_for_ready(PATIENCE)

    def printed(self, code: str) -> str:
        texts: list[str] = []
        self.client.execute_interactive(
            code, timeout=PATIENCE, output_hook=lambda message: texts.append(message["content"].get("text", ""))
        )
        return "".join(texts)

    def reply(self, request: str) -> Any:
        while True:
            message = self.client.get_shell_msg(timeout=PATIENCE)
            if message["parent_header"]["msg_id"] == request:
                return message["content"]

    def test_interrupts_keep_the_session(self) -> None:
        self.start()
        self.printed("kept = 42")
        for interrupt in (self.manager.interrupt_kernel, lambda: self.manager.signal_kernel(signal.SIGINT)):
            request = self.client.execute(ENDLESS)
            while self.client.get_iopub_msg(timeout=PATIENCE)["msg_type"] != "stream":
                pass
            interrupt()
            self.assertEqual(self.reply(request)["ename"], "Interrupt")
            self.assertEqual(self.printed("print(kept)"), "42\n")

    def test_reconnect_restart_and_shutdown_over_ipc(self) -> None:
        self.start(transport="ipc", ip="ipc")
        self.printed("kept = 42")
        self.client.stop_channels()
        self.connect()
        self.assertEqual(self.printed("print(kept)"), "42\n")

        self.manager.restart_kernel(now=True)  # killed, so its socket files stay behind
        self.client.wait_for_ready(PATIENCE)
        self.assertEqual(self.reply(self.client.execute("kept"))["status"], "error")

        process = self.manager.provisioner.process
        self.manager.signal_kernel(signal.SIGINT)
        self.manager.request_shutdown()
        self.assertEqual(process.wait(PATIENCE), 0)

    def test_many_lines_arrive_in_order(self) -> None:
        self.start()
        self.assertEqual(self.printed("for i in 1..20000; print(i); end").split(), [str(i + 1) for i in range(20000)])

    def test_heartbeat_echoes(self) -> None:
        self.start()
        with self.manager.connect_hb() as heart:
            heart.rcvtimeo = PATIENCE * 1000
            heart.send(b"ping")
            self.assertEqual(heart.recv(), b"ping")

    def test_the_kernel_ends_with_its_parent(self) -> None:
        parent = (
            "import os; from jupyter_client.manager import start_new_kernel;"
            "start_new_kernel(kernel_name='nadir'); print('started', flush=True); os._exit(0)"
        )
        # The kernel inherits the pipe, which therefore ends only when the kernel does.
        done = subprocess.run([sys.executable, "-c", parent], stdout=subprocess.PIPE, timeout=PATIENCE, check=True)
        self.assertEqual(done.stdout, b"started\n")

    def test_console(self) -> None:
        arguments = ["-m", "jupyter_console", "--kernel=nadir", "--simple-prompt"]
        console = pexpect.spawn(sys.executable, arguments, encoding="utf-8", timeout=PATIENCE)
        self.addCleanup(console.close, force=True)
        for prompt, code, answer in (("In [1]", "6*7", "42"), ("In [2]", "sqrtt(2)", "In[2]:1:1")):
            console.expect_exact(prompt)
            console.sendline(code)
            console.expect_exact(answer)
        console.expect_exact("In [3]")
        console.sendeof()
        console.expect_exact("exit")
        console.sendline("y")
        console.expect(pexpect.EOF)


if __name__ == "__main__":
    unittest.main()
