using CsCheck;
using PolActors.Protocols.Boards;
using PolActors.Protocols.Framing;
using PolActors.Protocols.Links;

namespace PolActors.Protocols.Tests.Framing;

public sealed class DamagedStreamTests
{
    private const string Seed = "0N0XIzNsQ0O2";

    private static readonly Gen<(SampleType[] Types, int Frames, long FirstSample, int Seed)> Streams = Gen.Select(
        Gen.Enum<SampleType>().Array[1, 12],
        Gen.Int[1, 120],
        Gen.Int[0, 40].Select(bits => Math.Max(0, (1L << bits) - 9)),
        Gen.Int);

    [Fact]
    public void However_a_stream_is_split_every_frame_comes_back_and_no_byte_is_discarded() => ForStreams(
        (board, packets, random) =>
        {
            var results = DecodeInPieces(packets.Bytes(), random);

            Assert.Equal(FramesIn(packets, board), results.SelectMany(Wire.Frames));
            Assert.Equal(0, results.Sum(result => result.BytesDiscarded));
        });

    [Fact]
    public void However_a_stream_is_damaged_exactly_its_whole_frames_come_back_in_their_places() => ForStreams(
        (board, packets, random) =>
        {
            // The last packet is a description, and is spared: without one, nothing could be read.
            var (stream, whole) = (new List<byte>(), new List<Packet>());
            foreach (var packet in packets.SkipLast(1))
            {
                stream.AddRange(Damage(packet.ToBytes(), random));
                whole.Add(packet);
            }

            byte[] bytes = [.. stream, .. packets[^1].ToBytes()];
            whole.RemoveAll(packet => bytes.AsSpan().IndexOf(packet.ToBytes()) < 0);

            Assert.Equal(FramesIn(whole, board), DecodeInPieces(bytes, random).SelectMany(Wire.Frames));
        });

    [Fact]
    public void A_packet_cut_anywhere_does_not_cost_the_next_one()
    {
        var next = new Packet(PacketKind.Samples, 0, 0, -1, new byte[] { 1, 2, 3 });

        // Some of these end in the sync byte, so that the next packet's first byte completes them.
        var victims = Enumerable.Range(0, 1000).Select(sample => (next with { Sample = sample }).ToBytes()).ToArray();
        Assert.Contains(victims, bytes => bytes[^1] == Packet.Sync[0]);
        foreach (var cut in victims.SelectMany(bytes => Enumerable.Range(1, bytes.Length - 1).Select(n => bytes[..n])))
        {
            Assert.Equal(-1, new PacketScanner().Scan([.. cut, .. next.ToBytes()])[^1].Sample);
        }
    }

    [Fact]
    public void Every_flipped_bit_is_noticed_and_its_packet_counted_as_discarded()
    {
        var good = new Packet(PacketKind.Samples, 7, 8, 9, new byte[40]).ToBytes();
        for (var bit = 0; bit < 8 * good.Length; bit++)
        {
            byte[] stream = [.. good, .. good];
            stream[bit / 8] ^= (byte)(1 << (bit % 8));
            var scanner = new PacketScanner();

            Assert.Equal(good, Assert.Single(scanner.Scan(stream)).ToBytes());
            Assert.Equal(good.Length, scanner.BytesDiscarded);
        }
    }

    [Fact]
    public void Boot_text_that_reads_as_a_huge_length_does_not_stall_the_search()
    {
        byte[] banner = [.. Packet.Sync, 1, 1, 0xFF, 0xFF, .. "booting\r\n"u8];

        var good = new Packet(PacketKind.Describe, 0, 0, 5, default).ToBytes();

        var found = new PacketScanner().Scan([.. banner, .. good]);

        Assert.Equal(5, Assert.Single(found).Sample);
    }

    private static void ForStreams(Action<BoardDescription, List<Packet>, Random> check)
    {
        var generator = PCG.Parse(Seed);
        for (var trial = 0; trial < 400; trial++)
        {
            var (types, count, firstSample, seed) = Streams.Generate(generator, null, out _);
            var (board, random) = (Wire.Board(types), new Random(seed));
            var frames = Noise(count * board.RowBytes, random);
            var packets = Wire.Packets(board, frames, firstSample);
            Assert.Equal(Wire.Frames(firstSample, frames, board.RowBytes), FramesIn(packets, board));
            check(board, packets, random);
        }
    }

    // Rich in the sync word, which must never begin a false frame.
    private static byte[] Noise(int count, Random random) =>
        random.GetItems<byte>([.. Packet.Sync, .. Packet.Sync, 0, 1, 0xFF, (byte)random.Next(256)], count);

    private static byte[] Damage(byte[] bytes, Random random)
    {
        var at = random.Next(bytes.Length);
        return random.Next(12) switch
        {
            0 => [],
            1 => bytes[..at],
            2 => bytes[at..],
            3 => [.. bytes, .. bytes],
            4 => [.. bytes[..at], .. Noise(random.Next(1, 40), random), .. bytes[at..]],
            5 => [.. bytes[..at], (byte)random.Next(256), .. bytes[(at + 1)..]],
            6 => [.. bytes[..at], .. bytes[(at + 1)..]],
            7 => [.. Noise(random.Next(1, 40), random), .. bytes],
            _ => bytes,
        };
    }

    private static IEnumerable<(long, string)> FramesIn(List<Packet> packets, BoardDescription board) => packets
        .Where(packet => packet.Kind == PacketKind.Samples)
        .SelectMany(packet => Wire.Frames(packet.Sample, packet.Payload.ToArray(), board.RowBytes));

    private static List<DecodeResult> DecodeInPieces(byte[] bytes, Random random)
    {
        var (decoder, results) = (new PacketDecoder("board"), new List<DecodeResult>());
        for (int at = 0, count; at < bytes.Length; at += count)
        {
            count = Math.Min(bytes.Length - at, random.Next(1, 2 << random.Next(9)));
            results.Add(decoder.Decode(bytes.AsSpan(at, count)));
            results.Add(random.Next(4) == 0 ? decoder.Pause() : DecodeResult.Nothing);
        }

        return [.. results, decoder.End()];
    }
}
