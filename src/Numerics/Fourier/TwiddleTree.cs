using System.Numerics;
using PolActors.Numerics.Simd;

namespace PolActors.Numerics.Fourier;

/// <summary>
/// The twiddles of a <see cref="RealFourier"/>. The transform reduces a polynomial modulo ever smaller factors of
/// z^M − i. Node 1 is that polynomial; node k, z^n − w², has the children 2k, z^(n/2) − w, and 2k + 1, z^(n/2) + w.
/// </summary>
internal sealed class TwiddleTree
{
    /// <summary>The levels inside a register of 16. Narrower registers leave the last of them unused.</summary>
    public const int LaneLevels = 4;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public TwiddleTree(int slotCount, int lanes)
    {
        var registers = slotCount / lanes;
        NodeTwiddles = new float[2 * registers];
        for (var node = 1; node < registers; node++)
        {
            (NodeTwiddles[2 * node], NodeTwiddles[2 * node + 1]) = Twiddle(TurnsOf(node));
        }

        var leadTurns = FollowLanes(registers, lanes);
        FirstLaneTwiddles = new float[LaneLevels * registers];
        SlotCycles = new float[slotCount];
        for (var register = 0; register < registers; register += 2)
        {
            // A first child has half its parent's phase.
            var turns = TurnsOf(registers + register);
            for (var level = BitOperations.Log2((uint)lanes) - 1; level >= 0; level--, turns /= 2)
            {
                var at = LaneLevels * register + 2 * level;
                (FirstLaneTwiddles[at], FirstLaneTwiddles[at + 1]) = Twiddle(turns);
            }

            for (var slot = 0; slot < leadTurns.Length; slot++)
            {
                // A polynomial's value at exp(iθ) is its stream's transform at the frequency −θ.
                SlotCycles[register * lanes + slot] =
                    (float)(Math.Round(turns + leadTurns[slot]) - turns - leadTurns[slot]);
            }
        }
    }

    /// <summary>Re w and Im w of each node that spans more than one register.</summary>
    public float[] NodeTwiddles { get; }

    /// <summary>The first lane's Re w and Im w, for each two registers and each level in them, from the last.</summary>
    public float[] FirstLaneTwiddles { get; }

    /// <summary>
    /// For each such level, a register of real parts and one of imaginary: each lane's w over the first lane's. Those
    /// are the same in all registers, and to multiply by them costs less than to fetch a twiddle for every lane.
    /// </summary>
    public AlignedFloats LaneRatios { get; } = new(2 * LaneLevels * Lanes.Max);

    /// <summary>The signed frequency of each slot, in cycles a sample.</summary>
    public float[] SlotCycles { get; }

    /// <summary>Follows the nodes of the first two registers through each exchange and split.</summary>
    /// <returns>How far each slot's phase ends ahead of the first slot's.</returns>
    private double[] FollowLanes(int firstNode, int lanes)
    {
        int[] nodes = [.. Enumerable.Repeat(firstNode, lanes), .. Enumerable.Repeat(firstNode + 1, lanes)];
        for (var group = lanes / 2; group >= 1; group /= 2)
        {
            var ratios = LaneRatios.Span[(2 * lanes * BitOperations.Log2((uint)group))..];
            int[] parents =
                [.. Enumerable.Range(0, lanes).Select(lane => nodes[(lane & group) == 0 ? lane : lanes + lane])];
            foreach (var (lane, node) in parents.Index())
            {
                (ratios[lane], ratios[lanes + lane]) = Twiddle(TurnsOf(node) - TurnsOf(parents[0]));
                (nodes[lane], nodes[lanes + lane]) = (2 * node, 2 * node + 1);
            }
        }

        return Array.ConvertAll(nodes, node => TurnsOf(node) - TurnsOf(nodes[0]));
    }

    /// <summary>The w of a node of this phase: the root of its constant term.</summary>
    private static (float Real, float Imaginary) Twiddle(double turns)
    {
        var (sin, cos) = double.SinCosPi(turns);
        return ((float)cos, (float)sin);
    }

    /// <summary>The phase of the node's constant term, in turns.</summary>
    private static double TurnsOf(int node)
    {
        var depth = BitOperations.Log2((uint)node);
        var reversed = 0;
        for (var bit = 0; bit < depth; bit++)
        {
            reversed = 2 * reversed + ((node >> bit) & 1);
        }

        return (reversed + 0.25) / (1 << depth);
    }
}
