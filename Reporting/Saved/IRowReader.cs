namespace Orleans.Sim.Reporting.Saved;

/// <summary>Steps through a table's rows, in either format.</summary>
internal interface IRowReader : IDisposable
{
    string[] Header { get; }

    bool Read();

    /// <summary>Empty for an empty cell.</summary>
    string Text(int column);

    /// <summary>NaN for an empty cell.</summary>
    double Number(int column);
}
