namespace PolActors.Cli.Tests.Mapping;

public class ScoreTests
{
    /// <summary>The slopes of its map are half noise, so it takes a second solve to prove it constant.</summary>
    [FactNeeding(Needs.HealpyData, Needs.Healpy, Needs.PyGetData, Needs.Scipy)]
    public async Task A_faint_sky_gives_a_map_near_the_ideal_one()
    {
        using var survey = await Survey.MakeAsync("--hours", "2", "--seed", "13", "--sky-scale", "0.1");
        await survey.MapAsync(128);
        await survey.AssertScoreAsync();
    }

    [FactNeeding(Needs.Healpy, Needs.HealpyData, Needs.PyGetData, Needs.Scipy)]
    public async Task Sky_rotation_alone_gives_a_map_near_the_ideal_one()
    {
        using var survey = await Survey.MakeAsync("--hours", "2");

        await survey.MapAsync(128);

        await survey.AssertScoreAsync();
    }

    [FactNeeding(Needs.Healpy, Needs.HealpyData, Needs.PyGetData, Needs.Scipy)]
    public async Task Behind_a_plate_each_solver_gives_a_map_near_the_ideal_one()
    {
        using var survey = await Survey.MakeAsync("--hours", "2", "--hwp-hz", "0.35", "--seed", "3");

        await survey.MapAsync(128);
        await survey.AssertScoreAsync();

        await survey.MapAsync(128, "--solver", "jacobi", "--convention", "iau");
        await survey.AssertScoreAsync();

        await survey.MapAsync(128, "--method", "pairs");
        await survey.AssertScoreAsync("--most-i", "1.3", "--most-p", "1.3");
    }

    [FactNeeding(Needs.Healpy, Needs.HealpyData, Needs.PyGetData, Needs.Scipy)]
    public async Task Noise_common_to_all_channels_costs_no_more_than_it_must()
    {
        using var survey = await Survey.MakeAsync("--hours", "2", "--common", "3e-3", "--seed", "2");

        await survey.MapAsync(128);

        await survey.AssertScoreAsync();
    }

    [FactNeeding(Needs.SharedFolder, Needs.Healpy, Needs.PyGetData, Needs.Scipy)]
    public async Task The_real_sky_comes_back_near_the_ideal_map()
    {
        using var survey = await Survey.MakeAsync(
            "--hours", "2", "--nside", "32", "--sky", Repository.Shared("data", "sky", "wmap7_W_iqu_nside32.fits"),
            "--sky-scale", "1e-3", "--width", "60", "--dec", "-20", "--ra", "90", "--white", "5e-5");

        await survey.MapAsync(32);

        await survey.AssertScoreAsync();
    }
}
