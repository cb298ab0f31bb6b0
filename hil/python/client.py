"""Reads a board over gRPC and prints CSV. docs/grpc.md says how to generate board_pb2."""

import argparse
import csv
import os
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import board_pb2
import board_pb2_grpc
import grpc
import numpy as np
from numpy.typing import NDArray

# By the numbers of SampleType.
DTYPES = dict(enumerate("u1 i1 <u2 <i2 <u4 <i4 <u4 <i4 <u8 <i8 <f4 <f8".split(), start=1))


def blocks(
    channel: grpc.Channel, first_sample: int | None = None, token: str | None = None
) -> Iterator[tuple[int, dict[str, NDArray[Any]]]]:
    """Yields the number of each block's first sample, and its columns by name, until the board ends."""
    request = board_pb2.StreamRequest(first_sample=first_sample)
    metadata = [("authorization", f"Bearer {token}")] if token else []
    columns = []
    for reply in board_pb2_grpc.BoardStub(channel).Stream(request, metadata=metadata):
        if reply.HasField("description"):
            columns = list(reply.description.columns)
        elif reply.HasField("block"):
            samples, offset, arrays = reply.block.samples, 0, {}
            for column in columns:
                arrays[column.name] = np.frombuffer(samples, DTYPES[column.type], reply.block.count, offset)
                offset += arrays[column.name].nbytes
            yield reply.block.first_sample, arrays


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("address", metavar="HOST:PORT")
    parser.add_argument("--first-sample", type=int, help="without it, the next that the board takes")
    parser.add_argument("--trust", type=Path, help="use TLS, trusting this PEM file, and send POLACTORS_TOKEN")
    options = parser.parse_args()
    if options.trust:
        channel = grpc.secure_channel(options.address, grpc.ssl_channel_credentials(options.trust.read_bytes()))
    else:
        channel = grpc.insecure_channel(options.address)
    token = os.environ.get("POLACTORS_TOKEN") if options.trust else None

    table = csv.writer(sys.stdout, lineterminator="\n")
    try:
        for index, (first, arrays) in enumerate(blocks(channel, options.first_sample, token)):
            if index == 0:
                table.writerow(["sample", *arrays])
            rows = zip(*(array.tolist() for array in arrays.values()))
            table.writerows([sample, *row] for sample, row in enumerate(rows, first))
            sys.stdout.flush()
    except grpc.RpcError as error:
        sys.exit(f"{options.address}: {error.details()}")


if __name__ == "__main__":
    main()
