namespace PolActors.Numerics.Simd;

/// <summary>One register of doubles, as <see cref="ILanes{TSelf}"/> is one of floats.</summary>
internal interface IDoubleLanes<TSelf>
    where TSelf : struct, IDoubleLanes<TSelf>
{
    static abstract int Count { get; }

    static abstract TSelf operator *(TSelf left, TSelf right);

    static abstract TSelf operator -(TSelf left, TSelf right);

    static abstract TSelf Broadcast(double value);

    static abstract TSelf Load(ReadOnlySpan<double> source);

    /// <summary>sum + left · right.</summary>
    static abstract TSelf AddProduct(TSelf sum, TSelf left, TSelf right);

    /// <summary>left · right − less.</summary>
    static abstract TSelf ProductLess(TSelf left, TSelf right, TSelf less);

    /// <summary>1 where the magnitude is above the limit, and 0 elsewhere.</summary>
    static abstract TSelf Exceeds(TSelf value, double limit);

    static abstract TSelf Round(TSelf value);

    static abstract TSelf Exp(TSelf value);

    static abstract double Sum(TSelf value);
}
