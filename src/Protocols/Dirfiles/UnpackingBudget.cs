namespace PolActors.Protocols.Dirfiles;

/// <summary>
/// The temporary disk that a dirfile's gzipped fields may fill. A field of flags packs as well as any bomb does, so
/// what a field takes beyond its own share comes from a pool that grows with the whole dirfile.
/// </summary>
internal sealed class UnpackingBudget(long allowanceBytes = UnpackingBudget.AllowanceBytes)
{
    public const long AllowanceBytes = 256L << 20;
    public const long MaxFieldBytes = 16L << 30;
    public const int PackingRatio = 50;

    private long _poolBytes = allowanceBytes;

    public void CountFile(long storedBytes) => Interlocked.Add(ref _poolBytes, PackingRatio * storedBytes);

    /// <summary>Whether a field that has unpacked to this length so far may have so many more bytes.</summary>
    public bool TryTake(long storedBytes, long unpackedBytes, int more) => unpackedBytes + more <= MaxFieldBytes
        && (unpackedBytes + more <= PackingRatio * storedBytes || Interlocked.Add(ref _poolBytes, -more) >= 0);
}
