using CsCheck;

namespace PolActors.Support;

/// <summary>Checks the same cases on every run. CsCheck's own seed fixes only the first.</summary>
public static class Seeded
{
    private const int DefaultCount = 100;

    public static void Check<T>(this Gen<T> cases, Action<T> assert, int count = DefaultCount) =>
        cases.Array[count].Sample(all => Array.ForEach(all, assert), seed: "0000000000aa", iter: 1, threads: 1);

    public static void Check<T1, T2>(this Gen<(T1, T2)> cases, Action<T1, T2> assert, int count = DefaultCount) =>
        cases.Check(each => assert(each.Item1, each.Item2), count);

    public static void Check<T1, T2, T3>(
        this Gen<(T1, T2, T3)> cases, Action<T1, T2, T3> assert, int count = DefaultCount) =>
        cases.Check(each => assert(each.Item1, each.Item2, each.Item3), count);
}
