namespace PolActors.Readout.Instruments;

/// <summary>How a board talks. The model only carries this along; the code that does the talking defines it.</summary>
internal abstract record BoardLink;
