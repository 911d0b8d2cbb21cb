using CsCheck;

namespace Lims.Tests.Support;

public static class SeededCases
{
    /// <summary>The same cases on every run. CsCheck's own seed fixes only the first.</summary>
    public static Gen<T> Seeded<T>(this Gen<T> cases) => new Fixed<T>(cases);

    private sealed class Fixed<T>(Gen<T> cases) : Gen<T>
    {
        private readonly PCG random = new(1, 2026);

        public override T Generate(PCG pcg, Size? min, out Size size) => cases.Generate(random, min, out size);
    }
}
