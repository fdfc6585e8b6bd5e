namespace ContinualDp.Testing.Audit;

/// <summary>A size in a spec. The search, the address check and the path check all take their instances from turning these.</summary>
/// <param name="Name">What it sets.</param>
/// <param name="Searched">The sizes, beyond the smallest, at which the loss is searched.</param>
/// <param name="Largest">A size past every block, for the checks that need only a few runs.</param>
/// <param name="Set">Sets it to any size from 1.</param>
internal sealed record Dial(string Name, long[] Searched, long Largest, Func<Trial, long, Trial> Set)
{
    // The cost of measuring a loss grows with the square of the number of comparisons.
    private const int MostTestedSteps = 17;
    private const int MostTestedCategories = 65;

    public static IEnumerable<Dial> Of(AuditCase item) => TimeShapes.Includes(item.Spec)
        ? [Length(item), .. OfCaps(item.Spec), .. OfSpans(item), .. OfMeasure(item.Spec)]
        : [Length(item), .. OfCaps(item.Spec), .. OfLimits(item.Spec), .. OfShape(item)];

    private static Dial Length(AuditCase item)
    {
        // An open-ended count's second segment ends at 33,280, and that of an inner histogram at 1,040.
        var (searched, largest) = item.Spec switch
        {
            _ when !item.IsLinear => (MostTestedSteps, 1050),
            _ when PlainMeasures.HasQuantiles(item.Spec) => (17, 40),
            _ when TimeShapes.Includes(item.Spec) || item.Spec is KeysSpec or MeasureSpec => (65, 530),
            CounterSpec => (4097, 33_300),
            RangesSpec => (257, 530),
            _ => (1025, 1050),
        };
        return new("steps", BlockSizes.EdgesUpTo(searched), largest, (trial, size) => trial.Over((int)size));
    }

    // A pure window has single steps up to 7, and then a tree. Streams grow to hold two spans and the start of a third.
    private static IEnumerable<Dial> OfSpans(AuditCase item)
    {
        var spec = item.Spec;
        if (!item.IsLinear || PlainMeasures.HasQuantiles(spec))
        {
            return [];
        }

        (string Name, StepSpan Span, Func<StreamSpec, StepSpan, StreamSpec> Set)[] spans =
        [
            ("window", spec.Window, (turned, span) => turned with { Window = span }),
            ("reset", spec.Reset, (turned, span) => turned with { Reset = span }),
            ("period", spec.Period, (turned, span) => turned with { Period = span }),
        ];
        return spans.Where(span => span.Span?.StepCount is not null).Select(span => new Dial(
            span.Name,
            [7, 8, .. BlockSizes.EdgesUpTo(65), 168],
            257,
            (trial, size) => trial.On(span.Set(trial.Spec, StepSpan.Steps(size))).Over(Math.Max(trial.Steps, 2 * (int)size + 2))));
    }

    // The sums of 130 categories fill more than a block of 256 draws.
    private static Dial[] OfMeasure(StreamSpec spec) => spec is MeasureSpec { Categories: not null }
        ? [On<MeasureSpec>("categories", [7, 8, 17], 130, (measure, size) => measure with { Categories = Seeded.Names((int)size) })]
        : [];

    private static IEnumerable<Dial> OfCaps(StreamSpec spec)
    {
        long[] caps = [.. BlockSizes.EdgesUpTo(33), 257];
        if (spec.MaxEventsPerUser is not null)
        {
            yield return On<StreamSpec>("cap", caps, 257, (capped, size) => capped with
            {
                MaxEventsPerUser = size,
                MaxEventsPerCategory = capped.MaxEventsPerCategory > size ? size : capped.MaxEventsPerCategory,
            });
        }

        if (spec.MaxEventsPerCategory is not null)
        {
            yield return On<StreamSpec>(
                "cap for each", caps, 33, (capped, size) => capped with { MaxEventsPerUser = 2 * size, MaxEventsPerCategory = size });
        }

        if (spec is CardinalitySpec { MaxChanges: not null })
        {
            yield return On<CardinalitySpec>("cap", caps, 3, (set, size) => set with { MaxChanges = size });
        }
    }

    private static IEnumerable<Dial> OfLimits(StreamSpec spec)
    {
        if (spec is CardinalitySpec { MaxUpdates: not null })
        {
            yield return On<CardinalitySpec>("updates", [100, 10_000], 1L << 32, (set, size) => set with { MaxUpdates = size });
        }

        long[] amounts = [257, (1L << 31) + 1];
        if (spec is CounterSpec)
        {
            yield return On<CounterSpec>("amount", amounts, 1L << 32, (counter, size) => counter with { MaxAmount = size });
        }

        if (spec is HistogramSpec)
        {
            yield return On<HistogramSpec>("amount", amounts, 1L << 32, (histogram, size) => histogram with { MaxAmount = size });
        }

        if (spec is AlertsSpec)
        {
            yield return On<AlertsSpec>("threshold", [100], 100, (alerts, size) => alerts with { Threshold = size });
        }
    }

    private static IEnumerable<Dial> OfShape(AuditCase item)
    {
        if (item.Spec is CategorySpec)
        {
            var widths = BlockSizes.EdgesUpTo(item.IsLinear ? 257 : MostTestedCategories);
            var counts = item.IsLinear ? BlockSizes.Edges : widths;
            yield return On<CategorySpec>("categories", counts, 4100, (spec, size) => WithCategories(spec, size, limit: 2));
            yield return On<CategorySpec>("categories an event", widths, 300, (spec, size) => WithCategories(spec, size + 2, limit: size));
            yield return On<CategorySpec>("categories, all in an event", widths, 70, (spec, size) => WithCategories(spec, size, 2 * size));
        }

        if (item.Spec is ValueSpec)
        {
            long[] widths = item.IsLinear ? [.. BlockSizes.Edges, (1L << 32) + 1, 1L << 62] : [.. BlockSizes.EdgesUpTo(257), 4097];
            yield return On<ValueSpec>("universe", widths, 1L << 62, WithUniverse);
        }
    }

    private static Dial On<TSpec>(string name, long[] searched, long largest, Func<TSpec, long, StreamSpec> set)
        where TSpec : StreamSpec => new(name, searched, largest, (trial, size) => trial.On(set((TSpec)trial.Spec, size)));

    // The custom query reads two categories.
    private static CategorySpec WithCategories(CategorySpec spec, long count, long limit) => spec with
    {
        Categories = Seeded.Names((int)Math.Max(count, spec is SummarySpec ? 2 : 1)),
        MaxCategoriesPerEvent = (int)limit,
    };

    // Counts from the low end, of widths that double, read the lowest value's cell on every level.
    private static ValueSpec WithUniverse(ValueSpec spec, long width)
    {
        var (low, high) = (spec.Universe.Low, spec.Universe.Low + width - 1);
        var ends = Enumerable.Range(0, 63).Select(bits => low + Math.Min(width, 1L << bits) - 1).Distinct();
        return spec with
        {
            Universe = new(low, high),
            Asks = spec is RangesSpec
                ? [.. ends.Select(end => Ask.Count(low, end)), Ask.Count(low + width / 3, high), Ask.Count(high, high)]
                : [Ask.Predecessor(high), Ask.Successor(low)],
        };
    }
}
