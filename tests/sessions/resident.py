"""Runs the WebAssembly build in one Node process that stays; see repl/web/node/command.ts."""

import atexit
import json
import select
import subprocess
import tempfile
from pathlib import Path

node = None


def stop():
    global node
    if node:
        node.kill()
        node.communicate()
    node = None


atexit.register(stop)


def run(command, input, cwd, env, timeout):
    """As subprocess.run, with the output captured as text."""
    global node
    program, *arguments = command
    node = node or subprocess.Popen([program, "--resident"], stdin=subprocess.PIPE,
                                    stdout=subprocess.PIPE, text=True)
    with tempfile.TemporaryDirectory() as folder:
        streams = [Path(folder, name) for name in ("input", "output", "error")]
        streams[0].write_text(input, encoding="utf-8", errors="replace")
        job = {"arguments": arguments, "environment": env, "folder": cwd, "streams": streams}
        print(json.dumps(job, default=str), file=node.stdin, flush=True)
        if not select.select([node.stdout], [], [], timeout)[0]:
            stop()
            raise subprocess.TimeoutExpired(command, timeout)
        status = int(node.stdout.readline())
        said = [path.read_text(encoding="utf-8", errors="replace") for path in streams[1:]]
    return subprocess.CompletedProcess(command, status, *said)
