using System.Runtime.Serialization;
using Akka.Configuration;
using Akka.Serialization;
using Google.Protobuf;
using PolActors.Actors.Cluster.Messages.V1;

namespace PolActors.Actors.Cluster;

/// <summary>Builds a <see cref="ClusterEnvelope"/> and nothing else, whatever a peer says that it sent.</summary>
internal sealed class EnvelopeSerializer(ExtendedActorSystem system) : SerializerWithStringManifest(system)
{
    public override int Identifier => 1450;

    public override string Manifest(object o) => "";

    public override byte[] ToBinary(object obj) => ((ClusterEnvelope)obj).ToByteArray();

    public override object FromBinary(byte[] bytes, string manifest) => ClusterEnvelope.Parser.ParseFrom(bytes);
}

/// <summary>Stands in for each of Akka's serializers whose messages can name a type to build.</summary>
internal sealed class RefusingSerializer(ExtendedActorSystem system, Config settings) : SerializerWithStringManifest(
    system)
{
    private static readonly (string Name, int Identifier)[] Replaced =
    [
        ("json", 1), ("proto", 2), ("daemon-create", 3), ("akka-misc", 16), ("primitive", 17), ("akka-system-msg", 22),
        ("reliable-delivery", 36),
    ];

    /// <summary>For the <c>akka.actor</c> section.</summary>
    public static string Settings { get; } = string.Join('\n', Replaced.Select(serializer => $"""
        serializers.{serializer.Name} = "{typeof(RefusingSerializer).AssemblyQualifiedName}"
        serialization-settings.{serializer.Name}.identifier = {serializer.Identifier}
        """));

    public override int Identifier { get; } = settings.GetInt("identifier");

    public override string Manifest(object o) => "";

    public override byte[] ToBinary(object obj) => throw NotAllowed();

    public override object FromBinary(byte[] bytes, string manifest) => throw NotAllowed();

    private static SerializationException NotAllowed() => new("Only the cluster's own messages cross the network.");
}
