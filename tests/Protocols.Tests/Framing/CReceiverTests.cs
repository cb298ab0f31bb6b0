using System.Runtime.InteropServices;
using PolActors.Protocols.Boards;
using PolActors.Protocols.Framing;

namespace PolActors.Protocols.Tests.Framing;

/// <summary>The firmware's decoder in <c>hil/c</c>, under the sanitizers, against the host's encoder.</summary>
public sealed class CReceiverTests(CReceiverTests.EchoBoard board) : IClassFixture<CReceiverTests.EchoBoard>
{
    private const string Gcc = "program:gcc";
    private const ushort Boot = 0xBEEF;

    private readonly Random _random = new(1);

    [FactNeeding(Needs.Linux, Gcc)]
    public async Task No_flipped_bit_or_missing_part_passes_or_hides_the_next_stimulus()
    {
        var (id, stream, intact) = (await board.IdAsync(), new List<byte>(), new List<Stimulus>());
        var whole = StimulusCodec.Encode(new(3, 1000, 0.1), Boot, id).ToBytes();
        var flipped = Enumerable.Range(0, 8 * whole.Length)
            .Select(bit => whole.Select((value, at) => (byte)(at == bit / 8 ? value ^ (1 << (bit % 8)) : value)));
        var cut = from start in Enumerable.Range(0, whole.Length)
                  from count in Enumerable.Range(1, whole.Length - start)
                  select whole[..start].Concat(whole[(start + count)..]);
        foreach (var damaged in flipped.Concat(cut))
        {
            intact.Add(NextStimulus());
            stream.AddRange([.. damaged, .. StimulusCodec.Encode(intact[^1], Boot, id).ToBytes()]);
        }

        Assert.Equal(intact, StimuliIn(await board.AnswerAsync([.. stream])));
    }

    [FactNeeding(Needs.Linux, Gcc)]
    public async Task On_a_fuzzed_line_it_takes_just_the_stimuli_that_the_hosts_own_scanner_finds()
    {
        var (id, stream) = (await board.IdAsync(), new List<byte>());
        for (var k = 0; k < 20_000; k++)
        {
            // Most of these have a right checksum, so that the checks behind it are reached.
            var packet = StimulusCodec.Encode(NextStimulus(), Boot, id);
            var bytes = (_random.Next(10) switch
            {
                0 => packet with { Boot = (ushort)(Boot ^ (1 << _random.Next(16))) },
                1 => packet with { DescriptionId = id ^ (1u << _random.Next(32)) },
                2 => packet with { Version = (byte)_random.Next(4) },
                3 => packet with { Kind = (PacketKind)_random.Next(5, 256), Payload = Noise(_random.Next(300)) },
                4 => packet with { Payload = packet.Payload[.._random.Next(10)] },
                5 => StimulusCodec.Encode(NextStimulus() with { Column = _random.Next(12, 1 << 16) }, Boot, id),
                _ => packet,
            }).ToBytes();
            stream.AddRange(_random.Next(6) switch
            {
                0 => bytes[.._random.Next(bytes.Length)],
                1 => [.. Noise(_random.Next(40)), .. bytes],
                _ => bytes,
            });
        }

        var scanner = new PacketScanner();
        var expected = scanner.Scan([.. stream]).Concat(scanner.End())
            .Where(packet => (packet.Version, packet.Boot, packet.DescriptionId) == (1, Boot, id))
            .Select(StimulusCodec.Decode).Where(stimulus => stimulus?.Column < 12).ToList();

        Assert.InRange(expected.Count, 6000, 8000);
        Assert.Equal(expected, StimuliIn(await board.AnswerAsync([.. stream])));
    }

    [FactNeeding(Needs.Linux, Gcc)]
    public async Task Requests_for_the_description_are_answered_once_before_the_next_samples()
    {
        var stimulus = StimulusCodec.Encode(NextStimulus(), Boot, await board.IdAsync());
        var request = new Packet(PacketKind.Describe, Boot: 0, DescriptionId: 0, Sample: 0, Payload: default);

        var answer = await board.AnswerAsync(
            new[] { stimulus, request, request, stimulus, request with { Version = 2 }, stimulus }.Bytes());

        // The description takes two packets.
        Assert.Equal("DDSSDDSS", string.Concat(new PacketScanner().Scan(answer).Select(each => $"{each.Kind}"[0])));
    }

    private static IEnumerable<Stimulus> StimuliIn(byte[] answer) => new PacketScanner().Scan(answer)
        .Where(packet => packet.Kind == PacketKind.Samples).Skip(1)
        .Select(packet => new Stimulus(
            packet.Payload.Span[0],
            MemoryMarshal.Read<long>(packet.Payload.Span[28..]),
            MemoryMarshal.Read<double>(packet.Payload.Span[40..])));

    private Stimulus NextStimulus() => new(
        _random.Next(12), BitConverter.ToInt64(Noise(8)), BitConverter.ToDouble(Noise(8)));

    private byte[] Noise(int count)
    {
        var bytes = new byte[count];
        _random.NextBytes(bytes);
        return bytes;
    }

    public sealed class EchoBoard : IDisposable
    {
        private readonly TempFolder _folder = new();

        public async Task<byte[]> AnswerAsync(byte[] fromHost)
        {
            if (!File.Exists(_folder["board"]))
            {
                // gcc 12's address sanitizer can fail to start a position-independent program on newer kernels.
                string[] options = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all", "-no-pie"];
                var source = Path.Combine(Repository.Root, "tests", "Protocols.Tests", "Framing", "echo_board.c");
                (await ChildProcess.RunAsync(
                    "gcc", [.. CEncoderTests.Strict, .. options, "-DVALUE=double", source, "-o", _folder["board"]]))
                    .AssertExit();
            }

            // The search for leaks needs ptrace, which containers often refuse, and there is no heap to search.
            await File.WriteAllBytesAsync(_folder["in"], fromHost);
            (await ChildProcess.RunAsync(
                "env", "ASAN_OPTIONS=detect_leaks=0", _folder["board"], _folder["in"], _folder["out"])).AssertExit();
            return await File.ReadAllBytesAsync(_folder["out"]);
        }

        public async Task<uint> IdAsync() => new PacketScanner().Scan(await AnswerAsync([]))[0].DescriptionId;

        public void Dispose() => _folder.Dispose();
    }
}
