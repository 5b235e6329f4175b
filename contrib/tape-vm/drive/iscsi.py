"""The least iSCSI target that qemu needs: one connection, one command at a time, no digests."""

import socket
import struct
from enum import IntEnum
from typing import NamedTuple

from scsi import Check, Drive

HEADER_SIZE = 48
CHUNK = 1 << 18
NO_TAG = 2**32 - 1

IMMEDIATE = 0x40
FINAL, READS, WRITES, UNDERFLOW = 0x80, 0x40, 0x20, 0x02
GOOD, CHECK_CONDITION = 0, 2

LOGIN_KEYS = [
    "HeaderDigest=None",
    "DataDigest=None",
    "InitialR2T=Yes",
    "ImmediateData=Yes",
    f"MaxRecvDataSegmentLength={CHUNK}",
    f"MaxBurstLength={CHUNK}",
    f"FirstBurstLength={CHUNK}",
]


class Op(IntEnum):
    """Opcodes of the initiator's requests and of the target's replies."""

    PING = 0x00
    COMMAND = 0x01
    TASK = 0x02
    LOGIN = 0x03
    DATA_OUT = 0x05
    LOGOUT = 0x06
    PING_REPLY = 0x20
    COMMAND_REPLY = 0x21
    TASK_REPLY = 0x22
    LOGIN_REPLY = 0x23
    DATA_IN = 0x25
    LOGOUT_REPLY = 0x26
    READY_TO_TRANSFER = 0x31


class Request(NamedTuple):
    """The basic header of a request, field by field, and its data."""

    op: int
    flags: int
    unit: bytes
    task: bytes
    expected_size: int
    cdb: bytes
    data: bytes


class Session:
    """Serves one connection."""

    def __init__(self, connection: socket.socket, drive: Drive) -> None:
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.connection = connection
        self.input = connection.makefile("rb")
        self.drive = drive
        self.status_number = 0
        self.command_number = 0

    def serve(self) -> None:
        """Answers requests until the connection closes, which raises EOFError."""
        while True:
            request = self.receive()
            match request.op:
                case Op.COMMAND:
                    self.command(request)
                case Op.LOGIN:
                    # Here the unit field holds the initiator's session id, and then ours.
                    session = request._replace(unit=request.unit[:6] + b"\0\1")
                    keys = "".join(f"{key}\0" for key in LOGIN_KEYS).encode()
                    self.send([Op.LOGIN_REPLY, request.flags], session, keys)
                case Op.PING:
                    self.send([Op.PING_REPLY, FINAL], request, request.data, tag=NO_TAG)
                case Op.TASK:
                    self.send([Op.TASK_REPLY, FINAL], request)
                case Op.LOGOUT:
                    self.send([Op.LOGOUT_REPLY, FINAL], request)

    def receive(self) -> Request:
        header = self.input.read(HEADER_SIZE)
        if len(header) < HEADER_SIZE:
            raise EOFError
        first, flags, sizes, unit, task, expected_size, number, cdb = struct.unpack(
            ">BB2xI8s4sII4x16s", header
        )
        op, (extra_words, size) = first & 0x3F, divmod(sizes, 1 << 24)
        self.input.read(extra_words * 4)
        data = self.input.read(size + -size % 4)[:size]
        if op != Op.DATA_OUT:
            self.command_number = (number + (not first & IMMEDIATE)) % 2**32
        return Request(op, flags, unit, task, expected_size, cdb, data)

    def send(
        self,
        first: list[int],
        request: Request,
        data: bytes = b"",
        *,
        tag: int = 0,
        tail: tuple[int, int, int] = (0, 0, 0),
    ) -> None:
        """Sends a reply whose header opens with the bytes `first` and ends with the words `tail`."""
        ends_command = first[0] not in (Op.DATA_IN, Op.READY_TO_TRANSFER)
        # The window stays shut until the command has its answer.
        window = (self.command_number - (not ends_command)) % 2**32
        numbers = (tag, self.status_number, self.command_number, window, *tail)
        header = struct.pack(">4sI8s4s7I", bytes(first), len(data), request.unit, request.task, *numbers)
        self.connection.sendall(header + data + bytes(-len(data) % 4))
        self.status_number += ends_command

    def collect(self, request: Request) -> bytes:
        """Asks for whatever data did not come with the command."""
        data, turn = request.data, 0
        while request.flags & WRITES and len(data) < request.expected_size:
            size = min(request.expected_size - len(data), CHUNK)
            self.send([Op.READY_TO_TRANSFER, FINAL], request, tag=1, tail=(turn, len(data), size))
            turn, goal = turn + 1, len(data) + size
            while len(data) < goal:
                more = self.receive()
                if more.op == Op.DATA_OUT:
                    data += more.data
        return data

    def command(self, request: Request) -> None:
        try:
            reply, sense = self.drive.run(request.cdb, self.collect(request)), b""
        except Check as check:
            reply, sense = check.data, struct.pack(">H", len(check.sense)) + check.sense
        reply = reply[: request.expected_size]
        starts = range(0, len(reply), CHUNK)
        for number, start in enumerate(starts):
            self.send(
                [Op.DATA_IN, FINAL],
                request,
                reply[start : start + CHUNK],
                tag=NO_TAG,
                tail=(number, start, 0),
            )
        short = request.expected_size - len(reply) if request.flags & READS else 0
        first = [Op.COMMAND_REPLY, FINAL | (UNDERFLOW if short else 0), 0, CHECK_CONDITION if sense else GOOD]
        self.send(first, request, sense, tail=(len(starts), 0, short))
