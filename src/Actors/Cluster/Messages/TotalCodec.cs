using PolActors.Actors.Cluster.Messages.V1;

namespace PolActors.Actors.Cluster.Messages;

/// <summary>A step's total on the wire, bit for bit.</summary>
internal static class TotalCodec
{
    public static Answer Encode(StepTotal total)
    {
        var answer = EncodeReports(total);
        answer.Layers.Add(total.Layers.Select(layer => new Layer
        {
            Place = layer.Place,
            High = Packed.From<long>(layer.High),
            Low = Packed.From<long>(layer.Low),
        }));
        return answer;
    }

    public static Answer EncodeReports(StepTotal total) => new() { Reports = { total.Reports.Select(Encode) } };

    /// <param name="total">Begun for the step that was answered, and still empty.</param>
    public static void Decode(Answer answer, StepTotal total)
    {
        foreach (var report in answer.Reports)
        {
            total.Add(new ChunkAnswer(Decode(report), [], null));
        }

        foreach (var (sent, layer) in answer.Layers.Zip(total.Layers))
        {
            layer.Place = sent.Place;
            sent.High.As<long>().CopyTo(layer.High);
            sent.Low.As<long>().CopyTo(layer.Low);
        }
    }

    private static Report Encode(ChunkReport chunk)
    {
        var report =
            new Report { Chunk = chunk.Chunk, Noise = chunk.Noise is null ? null : NoiseCodec.Encode(chunk.Noise) };
        report.GainSums.Add(chunk.GainSums ?? []);
        report.Drawn.Add((chunk.Drawn ?? []).Select(group => Packed.From<float>(group)));
        if (chunk.Pixels is { } pixels)
        {
            report.Pixels = Packed.From<int>(pixels);
        }

        return report;
    }

    private static ChunkReport Decode(Report report) => new(report.Chunk)
    {
        Pixels = report.HasPixels ? [.. report.Pixels.As<int>()] : null,
        Noise = report.Noise is null ? null : NoiseCodec.Decode(report.Noise),
        GainSums = report.GainSums.Count > 0 ? [.. report.GainSums] : null,
        Drawn = report.Drawn.Count > 0 ? [.. report.Drawn.Select(group => group.As<float>().ToArray())] : null,
    };
}
