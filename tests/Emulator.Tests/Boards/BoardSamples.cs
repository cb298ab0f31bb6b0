using PolActors.Emulator.Boards;
using PolActors.Mapping.Sky;
using PolActors.Storage.Instruments;

namespace PolActors.Emulator.Tests.Boards;

internal static class BoardSamples
{
    /// <summary>The board of an instrument file's text, under a black sky.</summary>
    public static SimulatedBoard Of(string instrumentToml) => new(
        InstrumentFile.Parse(instrumentToml, "board", InstrumentUse.Emulating),
        SkyMap.FromFunction(1, _ => default),
        seed: 1);

    /// <summary>A new board's first samples, by the name of their column.</summary>
    public static Dictionary<string, double[]> Take(this SimulatedBoard board, int count)
    {
        var columns = board.Description.Columns;
        var values = columns.ToDictionary(column => column.Name, _ => new double[count]);
        for (var done = 0; done < count;)
        {
            var block = board.NextBlock(count - done);
            foreach (var (index, column) in columns.Index())
            {
                block.Read(index, values[column.Name].AsSpan(done));
            }

            done += block.Count;
        }

        return values;
    }
}
