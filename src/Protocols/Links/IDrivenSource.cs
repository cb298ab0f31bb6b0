namespace PolActors.Protocols.Links;

/// <summary>A way to a board that carries stimuli to it, as well as samples from it.</summary>
internal interface IDrivenSource : IBoardSource, IStimulusTarget;
