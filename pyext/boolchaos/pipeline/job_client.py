"""The command of every job: `python -m boolchaos.pipeline.job_client STAGE THREADS LOG`.

It hands the job to the run's job server. Where there is none, as on a cluster, it runs the job
itself. It imports little, because it starts once per job.
"""

import os
import sys

try:
    import json
    import signal
    import socket
    from contextlib import suppress
except KeyboardInterrupt:  # Jobs start all the time, so Ctrl-C often finds one at this point.
    sys.exit(1)

# The environment variable that holds the path of the server's socket.
ADDRESS = "BOOLCHAOS_JOB_SERVER"

_SECONDS_TO_START = 120


def _hand_over(arguments: list[str]) -> socket.socket | None:
    """Return a connection to the process that has taken the job, if the server could start one."""
    if ADDRESS not in os.environ:
        return None
    connection = socket.socket(socket.AF_UNIX)
    connection.settimeout(_SECONDS_TO_START)
    request = {
        "arguments": arguments,
        "folder": os.path.realpath("."),
        "environment": {**os.environ},
    }
    with suppress(OSError):
        connection.connect(os.environ[ADDRESS])
        socket.send_fds(connection, [b"."], [0, 1, 2])
        connection.sendall(json.dumps(request).encode() + b"\n")
        if connection.recv(1):
            return connection
    connection.close()
    return None


def main(arguments: list[str]) -> int:
    """Have the job run, and return its exit status."""
    try:
        connection = _hand_over(arguments)
        if connection is None:
            from boolchaos.pipeline.job import run_and_exit

            run_and_exit(*arguments)
        # Ctrl-C reaches the job too, which needs time to stop in good order.
        signal.signal(signal.SIGINT, signal.SIG_IGN)
    except KeyboardInterrupt:
        return 1
    connection.settimeout(None)
    with suppress(OSError):
        if status := connection.recv(1):
            return status[0]
    print(
        f"error: the job with the log {arguments[-1]} was killed, perhaps for lack of memory",
        file=sys.stderr,
    )
    return 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
