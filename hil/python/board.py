"""An example gRPC board with a ramp, a sine and a lamp. docs/grpc.md says how to generate board_pb2."""

import argparse
import secrets
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

import board_pb2 as pb
import board_pb2_grpc
import grpc
import numpy as np

RATE_HZ = 1000.0
BLOCK_SAMPLES = 50


class Board:
    """Computes each sample from its index. A real board would keep the latest in a ring buffer."""

    def __init__(self) -> None:
        self.started = time.monotonic()
        self.lamp_steps: list[tuple[int, float]] = []
        self.description = pb.Description(
            serial_number="python-1",
            sample_rate_hz=RATE_HZ,
            boot=secrets.randbits(63) + 1,
            columns=[
                pb.Column(name="RAMP", type=pb.SAMPLE_TYPE_I32, role=pb.ROLE_CHANNEL),
                pb.Column(name="SINE", type=pb.SAMPLE_TYPE_F64, role=pb.ROLE_CHANNEL),
                pb.Column(name="LAMP", type=pb.SAMPLE_TYPE_F32, role=pb.ROLE_OTHER),
            ],
        )

    def now(self) -> int:
        return int((time.monotonic() - self.started) * RATE_HZ)

    def block(self, first: int) -> pb.Block:
        numbers = np.arange(first, first + BLOCK_SAMPLES)
        lamp = np.zeros(BLOCK_SAMPLES, "<f4")
        for sample, value in sorted(self.lamp_steps, key=lambda step: step[0]):
            lamp[numbers >= sample] = value
        sine = np.sin(2 * np.pi * numbers / RATE_HZ).astype("<f8")
        samples = numbers.astype("<i4").tobytes() + sine.tobytes() + lamp.tobytes()
        return pb.Block(first_sample=first, count=BLOCK_SAMPLES, samples=samples)

    def Describe(self, request: pb.DescribeRequest, context: grpc.ServicerContext) -> pb.Description:
        return self.description

    def Stream(self, request: pb.StreamRequest, context: grpc.ServicerContext) -> Iterator[pb.StreamReply]:
        first = request.first_sample if request.HasField("first_sample") else self.now()
        if request.boot not in (0, self.description.boot):
            first = 0
        yield pb.StreamReply(description=self.description)
        while context.is_active():
            if self.now() < first + BLOCK_SAMPLES:
                time.sleep(0.01)
                continue
            yield pb.StreamReply(block=self.block(first))
            first += BLOCK_SAMPLES

    def SetStimulus(self, request: pb.Stimulus, context: grpc.ServicerContext) -> pb.SetStimulusReply:
        if request.column != "LAMP":
            context.abort(grpc.StatusCode.INVALID_ARGUMENT, "the only output is LAMP.")
        self.lamp_steps.append((max(request.sample, self.now()), request.value))
        return pb.SetStimulusReply()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("port", type=int, help="on loopback; 0 takes any")
    server = grpc.server(ThreadPoolExecutor(max_workers=8))
    board_pb2_grpc.add_BoardServicer_to_server(Board(), server)
    port = server.add_insecure_port(f"127.0.0.1:{parser.parse_args().port}")
    server.start()
    print(f"serving on http://127.0.0.1:{port}", flush=True)
    server.wait_for_termination()


if __name__ == "__main__":
    main()
