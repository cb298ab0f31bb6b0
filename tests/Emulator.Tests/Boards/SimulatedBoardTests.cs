using CsCheck;
using MathNet.Numerics.Statistics;
using PolActors.Emulator.Boards;
using PolActors.Emulator.BuiltIn;
using PolActors.Mapping.Sky;
using PolActors.Storage.Instruments;

namespace PolActors.Emulator.Tests.Boards;

public sealed class SimulatedBoardTests
{
    private const string Silent = "emulator.detector_noise.white_k_per_rthz = 0";

    private static readonly SkyMap OneKelvin = SkyMap.FromFunction(1, _ => new SkyPixel(1, 0, 0));

    [Theory]
    [InlineData(false, false)]
    [InlineData(true, false)]
    [InlineData(true, true)]
    public void TheSeedFixesEveryByteWhateverTheBlocks(bool isContinuous, bool isBuiltIn)
    {
        var sky = isBuiltIn
            ? BuiltInSky.Create()
            : SkyMap.FromFunction(32, at => new SkyPixel((float)at.RaDeg / 1e5f, (float)at.DecDeg / 1e5f, 1e-4f));
        var demo = BuiltInInstruments.Demo;
        var instrument = demo with { Emulator = demo.Emulator with { ContinuousSky = isContinuous } };
        byte[] Bytes(long seed, int[] sizes)
        {
            var board = new SimulatedBoard(instrument, sky, seed);
            var columns = board.Description.Columns.Select(_ => new List<byte>()).ToArray();
            for (int turn = 0, done = 0; done < 3000; turn++)
            {
                var block = board.NextBlock(Math.Min(sizes[turn % sizes.Length], 3000 - done));
                Assert.Equal(done, block.FirstSample);
                done += block.Count;
                foreach (var (index, column) in columns.Index())
                {
                    column.AddRange(block.Stored(index));
                }
            }

            return [.. columns.SelectMany(column => column)];
        }

        var expected = Bytes(seed: 5, [3000]);
        Assert.Equal(expected, Bytes(seed: 5, [1]));
        Assert.NotEqual(expected, Bytes(seed: 6, [3000]));
        Gen.Int[1, 1500].Array[1, 8].Check(
            sizes => Assert.True(Bytes(seed: 5, sizes).SequenceEqual(expected)), count: 8);
    }

    [Theory]
    [InlineData(1.0, 512, 0)]
    [InlineData(1.003, 514, 0)]
    [InlineData(5.0, 2047, 1)]
    [InlineData(-5.0, -2048, 1)]
    public void TheConverterStepsAndItsRailsAreFlagged(double voltsPerK, int counts, int flag)
    {
        var board = Board(FormattableString.Invariant(
            $"volts_per_k = {voltsPerK:0.000}\nadc = {{ bits = 12, range_v = 4 }}\n{Silent}"));

        var columns = board.Take(100);

        Assert.All(columns["A"], value => Assert.Equal(counts, value));
        Assert.All(columns["A_FLAG"], value => Assert.Equal(flag, value));
    }

    [Fact]
    public void CouplingHasRemovedASteadySkyBeforeTheFirstSample() =>
        Assert.InRange(Board($"highpass_hz = 0.006\n{Silent}").Take(1000)["A"].MaximumAbsolute(), 0, 1e-9);

    [Fact]
    public void BurstsSpoilTheStatedShareAndNothingUnflagged()
    {
        var columns = Board($"{Silent}\n[emulator]\nflagged_fraction = 0.2").Take(400_000);

        Assert.Equal(0.2, columns["A_FLAG"].Average(), 0.02);
        Assert.Equal(columns["A_FLAG"], columns["A"].Select(volts => Math.Abs(volts - 1) > 1e-5 ? 1.0 : 0));
    }

    [Fact]
    public void APlainFileGetsPointingAndNoiseAndTheBoardKeepsTheNoiseToItself()
    {
        var board = Board("");

        var told = InstrumentFile.Parse(board.Description.InstrumentToml, "board", InstrumentUse.Mapping);

        Assert.Equal(["A", "A_FLAG", "RA", "DEC", "PA"], board.Description.Columns.Select(column => column.Name));
        Assert.Equal(2.3e-4 * Math.Sqrt(30), board.Take(2000)["A"].StandardDeviation(), 2e-4);
        Assert.Null(told.Channels[0].Noise.Detector);
    }

    private static SimulatedBoard Board(string keys) => new(
        InstrumentFile.Parse($"sample_rate_hz = 60\n[[channel]]\nname = 'A'\n{keys}", "x", InstrumentUse.Emulating),
        OneKelvin,
        seed: 1);
}
