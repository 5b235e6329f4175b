"""Offers an emulated tape drive as an iSCSI target on loopback, until it is killed."""

import argparse
import contextlib
import socket
from pathlib import Path

from iscsi import Session
from scsi import Drive


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--port", type=int, required=True)
    parser.add_argument("--store", type=Path, required=True, help="file that keeps the blocks")
    parser.add_argument(
        "--faults", type=Path, required=True, help="file of fault words, read for each command"
    )
    parser.add_argument("--motion", type=Path, required=True, help="log of the commands that move tape")
    parser.add_argument("--capacity", type=int, required=True, help="bytes before the early warning")
    options = parser.parse_args()

    with options.motion.open("a") as motion, socket.create_server(("127.0.0.1", options.port)) as server:
        drive = Drive(options.store, options.faults, motion, options.capacity)
        while True:
            with server.accept()[0] as connection, contextlib.suppress(EOFError, ConnectionError):
                Session(connection, drive).serve()


if __name__ == "__main__":
    main()
