using Akka.Actor;
using Akka.Serialization;
using Google.Protobuf;
using PolActors.Protocols.Cluster.Wire;

namespace PolActors.Actors.Clustering;

/// <summary>Builds a <see cref="Parcel"/> and nothing else, whatever a peer says that it sent.</summary>
internal sealed class ParcelSerializer(ExtendedActorSystem system) : SerializerWithStringManifest(system)
{
    public override int Identifier => 1450;

    public override string Manifest(object o) => "";

    public override byte[] ToBinary(object obj) => ((Parcel)obj).ToByteArray();

    public override object FromBinary(byte[] bytes, string manifest) => Parcel.Parser.ParseFrom(bytes);
}
