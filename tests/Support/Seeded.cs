using CsCheck;

namespace PolActors.Support;

public static class Seeded
{
    private const int Cases = 100;

    /// <summary>Checks the same cases on every run. CsCheck's own seed fixes only the first.</summary>
    public static void Check<T>(this Gen<T> cases, Action<T> assert) =>
        cases.Array[Cases].Sample(all => Array.ForEach(all, assert), seed: "0000000000aa", iter: 1, threads: 1);
}
