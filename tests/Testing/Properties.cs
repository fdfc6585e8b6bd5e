using CsCheck;

namespace ContinualDp.Testing;

/// <summary>Runs CsCheck generators from a fixed seed. Its own seed argument fixes only the first case.</summary>
internal static class Properties
{
    public static void Check<T>(this Gen<T> generator, Action<T> assert, int iterations = 200) =>
        CheckEach([generator], assert, iterations);

    /// <summary>Gives each generator cases of its own, so that those which are built alike do not draw alike.</summary>
    public static void CheckEach<T>(this IEnumerable<Gen<T>> generators, Action<T> assert, int iterations)
    {
        var cases = new PCG(1, 2026);
        foreach (var generator in generators.SelectMany(generator => Enumerable.Repeat(generator, iterations)))
        {
            generator.Sample(assert, seed: new PCG(1, cases.Next64()).ToString(), iter: 1, threads: 1);
        }
    }

    public static void Check<T1, T2>(this Gen<(T1, T2)> generator, Action<T1, T2> assert, int iterations = 200) =>
        generator.Check(value => assert(value.Item1, value.Item2), iterations);

    public static void Check<T1, T2, T3>(this Gen<(T1, T2, T3)> generator, Action<T1, T2, T3> assert, int iterations = 200) =>
        generator.Check(value => assert(value.Item1, value.Item2, value.Item3), iterations);

    public static void Check<T1, T2, T3, T4, T5>(this Gen<(T1, T2, T3, T4, T5)> generator, Action<T1, T2, T3, T4, T5> assert, int iterations = 200) =>
        generator.Check(value => assert(value.Item1, value.Item2, value.Item3, value.Item4, value.Item5), iterations);
}
