using System.Buffers;
using PolActors.Protocols.Boards;
using PolActors.Protocols.Framing;
using PolActors.Readout;

namespace PolActors.Protocols.Tests.Framing;

public sealed class PacketDecoderTests
{
    private static readonly BoardDescription Board = Wire.Board(SampleType.U8);

    [FactNeeding(Needs.Zlib)]
    public async Task A_board_written_in_Python_from_the_manual_is_understood()
    {
        var hex = await Python.RunAsync("""
            import struct, zlib
            text = lambda s: struct.pack('<I', len(s.encode())) + s.encode()
            about = (struct.pack('<d', 60) + text('µ7') + struct.pack('<H', 2)
                     + bytes([6, 1]) + text('A') + bytes([11, 0]) + text('T') + text(''))
            def packet(kind, sample, payload):
                head = b'\xd7\x50' + struct.pack('<BBHHIq', 1, kind, len(payload), 3, zlib.crc32(about), sample)
                body = head + struct.pack('<H', zlib.crc32(head) & 0xffff) + payload
                return body + struct.pack('<I', zlib.crc32(body))
            frame = (-1047552).to_bytes(3, 'little', signed=True) + struct.pack('<f', 0.25)
            print((packet(2, 0, struct.pack('<II', len(about), 0) + about) + packet(1, 2**40, frame)).hex())
            """);

        var (board, block, _) = Assert.Single(new PacketDecoder("x").Decode(Convert.FromHexString(hex.Trim())).Blocks);

        var values = new double[2];
        block.Read(0, values);
        block.Read(1, values.AsSpan(1));
        Assert.Equal(("µ7", 60.0, 1L << 40), (board.SerialNumber, board.SampleRateHz, block.FirstSample));
        Assert.Equal([new("A", SampleType.I24, ColumnRole.Channel), new("T", SampleType.F32, 0)], board.Columns);
        Assert.Equal([-1047552, 0.25], values);
    }

    [Fact]
    public void A_host_that_joins_late_asks_for_the_description_and_keeps_what_came_before_it()
    {
        var (encoder, decoder) = (new PacketEncoder(Board), new PacketDecoder("x"));
        var bytes = new ArrayBufferWriter<byte>();
        byte[] Send(byte sample)
        {
            bytes.ResetWrittenCount();
            encoder.Encode(FrameCodec.Decode(Board, sample, [sample]), bytes);
            return bytes.WrittenSpan.ToArray();
        }

        Send(0);
        Assert.Empty(decoder.Decode(Send(1)).Blocks);
        encoder.Receive(decoder.TakeRequest());

        Assert.Equal([(1, "01"), (2, "02")], decoder.Decode(Send(2)).Frames());
    }

    [Fact]
    public void Pieces_of_different_repeats_make_up_a_long_description()
    {
        var board = Board with { InstrumentToml = new string('#', 700) };
        var packets = Wire.Packets(board, [42]);
        Assert.Equal(5, packets.Count);

        var result = new PacketDecoder("x").Decode(packets[1..4].Bytes());

        Assert.Equal(board.InstrumentToml, Assert.Single(result.Blocks).Board.InstrumentToml);
    }

    [Fact]
    public void A_new_boot_number_is_a_restart_even_if_the_counter_goes_on()
    {
        byte[] bytes = [.. Wire.Packets(Board, [1]).Bytes(), .. Wire.Packets(Board, [2], 1, boot: 1).Bytes()];

        Assert.Equal([false, true], new PacketDecoder("x").Decode(bytes).Blocks.Select(block => block.Restarted));
    }

    [Fact]
    public void A_stimulus_reaches_the_board_with_its_sample_unless_the_board_has_restarted()
    {
        var (decoder, stimulus) = (new PacketDecoder("x"), new Stimulus(Column: 0, Sample: 1234, Value: -0.5));
        decoder.Decode(Wire.Packets(Board, [1], boot: 7).Bytes());

        var request = decoder.EncodeStimulus(stimulus);

        Assert.Equal([stimulus], new PacketEncoder(Board, boot: 7).Receive(request));
        Assert.Empty(new PacketEncoder(Board, boot: 8).Receive(request));
    }

    [Fact]
    public void An_unknown_kind_is_skipped_and_an_unknown_version_is_named()
    {
        var packets = Wire.Packets(Board, [9]);
        var unknown = packets[1] with { Kind = (PacketKind)99 };
        Assert.Equal([(0, "09")], new PacketDecoder("x").Decode(packets.Prepend(unknown).Bytes()).Frames());

        var newer = (packets[0] with { Version = 2 }).ToBytes();
        var error = Assert.Throws<InputException>(() => new PacketDecoder("COM3").Decode(newer));
        Assert.StartsWith("COM3: the board speaks version 2", error.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void A_description_that_ends_anywhere_too_soon_is_refused()
    {
        var bytes = DescriptionCodec.Encode(Board);

        Assert.All(
            Enumerable.Range(0, bytes.Length),
            length => Assert.Throws<InvalidDataException>(() => DescriptionCodec.Decode(bytes[..length])));
    }
}
