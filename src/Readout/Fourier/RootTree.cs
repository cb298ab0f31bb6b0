using System.Numerics;
using PolActors.Readout.Vectors;

namespace PolActors.Readout.Fourier;

/// <summary>
/// The twiddles of a <see cref="RealFourier"/>. The transform reduces a polynomial modulo ever smaller factors of
/// z^M − i. Node 1 is that polynomial; node k, z^n − w², has the children 2k, z^(n/2) − w, and 2k + 1, z^(n/2) + w.
/// </summary>
internal sealed class RootTree
{
    public RootTree(int slotCount, int lanes)
    {
        var registers = slotCount / lanes;
        NodeTwiddles = new float[2 * registers];
        for (var node = 1; node < registers; node++)
        {
            (NodeTwiddles[2 * node], NodeTwiddles[2 * node + 1]) = TwiddleOf(node);
        }

        LaneTwiddles = new AlignedFloats(slotCount * BitOperations.Log2((uint)lanes));
        SlotCycles = new float[slotCount];
        var twiddles = LaneTwiddles.Span;
        Span<int> nodes = stackalloc int[2 * lanes];
        for (var register = 0; register < registers; register += 2)
        {
            nodes[..lanes].Fill(registers + register);
            nodes[lanes..].Fill(registers + register + 1);
            for (var group = lanes / 2; group >= 1; group /= 2)
            {
                Descend(nodes, group, twiddles);
                twiddles = twiddles[(2 * lanes)..];
            }

            for (var slot = 0; slot < nodes.Length; slot++)
            {
                // A polynomial's value at exp(iθ) is its stream's transform at the frequency −θ.
                var turns = TurnsOf(nodes[slot]);
                SlotCycles[register * lanes + slot] = (float)(Math.Round(turns) - turns);
            }
        }
    }

    /// <summary>Re w and Im w of each node that spans more than one register.</summary>
    public float[] NodeTwiddles { get; }

    /// <summary>For each two registers and each level inside them, a register of Re w and one of Im w.</summary>
    public AlignedFloats LaneTwiddles { get; }

    /// <summary>The signed frequency of each slot, in cycles a sample.</summary>
    public float[] SlotCycles { get; }

    /// <summary>Follows the nodes of two registers through one exchange and one split.</summary>
    private static void Descend(Span<int> nodes, int group, Span<float> twiddles)
    {
        var lanes = nodes.Length / 2;
        for (var lane = 0; lane < lanes; lane++)
        {
            if ((lane & group) != 0)
            {
                nodes[lane] = nodes[lanes + lane];
            }
        }

        for (var lane = 0; lane < lanes; lane++)
        {
            var node = nodes[lane];
            (twiddles[lane], twiddles[lanes + lane]) =
                lane % group == 0 ? TwiddleOf(node) : (twiddles[lane - 1], twiddles[lanes + lane - 1]);
            (nodes[lane], nodes[lanes + lane]) = (2 * node, 2 * node + 1);
        }
    }

    private static (float Real, float Imaginary) TwiddleOf(int node)
    {
        var (sin, cos) = double.SinCosPi(TurnsOf(node));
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
