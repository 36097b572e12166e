"""Runs commands of `carrel`, and the scripts that a server offers."""

import os
import subprocess

from harness.servers import CARREL, run_command
from support.records import content


def carrel(url, *words, fails=False, **environment):
    """Runs a client command, which must succeed or fail as `fails` says, and returns all that it printed."""
    ended = run_command(url, *words, **environment)
    assert ended.returncode == fails, ended.stdout[-3000:] + ended.stderr
    return ended.stdout + ended.stderr


def refusal_to_serve(folder, *flags, **variables):
    """Runs `carrel serve`, which must refuse to start, and returns its message."""
    environment = os.environ | {f"SPIN_VARIABLE_{name.upper()}": str(value) for name, value in variables.items()}
    command = [CARREL, "serve", "--listen", "127.0.0.1:0", *flags]
    ended = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, timeout=300)
    assert ended.returncode == 1
    return ended.stderr


def run_script(server, make, script, *switches, **options):
    """Starts a script and runs the jobs that are due. Returns the process's status and output."""
    process = make.process(script, *switches, **options)
    server.work()
    return outcome(make.admin, process)


def outcome(admin, process):
    """A process's status, and its output once it has ended."""
    status = admin.get(process)["processStatus"]
    return status, "" if status == "RUNNING" else content(admin, admin.get(process, "output")).decode()
