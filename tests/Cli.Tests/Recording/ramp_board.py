"""A board on a pty that obeys lines of standard input. Sample k of channel c is k + c.

Usage: ramp_board.py LINK CHANNELS [NAME ...]
"""

import os
import pty
import struct
import sys
import tty
import zlib

link, channels = sys.argv[1], int(sys.argv[2])
names = sys.argv[3:] or [f"C{channel}" for channel in range(channels)]


def text(value: str) -> bytes:
    return struct.pack("<I", len(value.encode())) + value.encode()


about = struct.pack("<d", 100) + text("SN1") + struct.pack("<H", channels)
about += b"".join(bytes([8, 1]) + text(name) for name in names) + text("")


def packet(kind: int, sample: int, payload: bytes) -> bytes:
    head = b"\xd7\x50" + struct.pack("<BBHHIq", 1, kind, len(payload), 0, zlib.crc32(about), sample)
    body = head + struct.pack("<H", zlib.crc32(head) & 0xFFFF) + payload
    return body + struct.pack("<I", zlib.crc32(body))


def send(port: int, first: int, end: int) -> None:
    """A few frames go out in one write, and so arrive together."""
    with open(port, "wb", buffering=4096, closefd=False) as line:
        for offset in range(0, len(about), 4096):
            line.write(packet(2, first, struct.pack("<II", len(about), offset) + about[offset : offset + 4096]))
        for sample in range(first, end):
            line.write(packet(1, sample, struct.pack(f"<{channels}i", *range(sample, sample + channels))))


board_end = -1
for number, order in enumerate(sys.stdin):
    match order.split():
        case ["plug"]:  # An earlier pty stays open, and silent.
            board_end, host_end = pty.openpty()
            tty.setraw(host_end)
            os.symlink(os.ttyname(host_end), link + ".new")
            os.replace(link + ".new", link)
        case ["unplug"]:
            os.remove(link)
            os.close(board_end)
        case ["send", first, end]:
            send(board_end, int(first), int(end))
    print(f"did order {number}.", flush=True)
