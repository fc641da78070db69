"""Figures 3 and 4 and the supplement's table 2.1: rhythms, and what perturbs them."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from a1models.analysis.rhythms import gaussian_peak, mean_spectrum, prominent_peaks
from a1models.equations.tomkova2015.tables import CELL_TYPES
from a1models.figures import About, Above, Alternative, Between, ByScale, Claim, Equals, PaperFigure
from a1models.figures.tomkova2015.spontaneous import SHOWN, TYPES, in_high_state, shade_high_states
from a1models.style import WIDTH

NOISY = ByScale("Five seconds give too noisy a spectrum; use the extended scale.", "", extended="")
BANDS = {"theta": (3, 7), "alpha": (8, 12), "gamma": (40, 60)}  # Hz
GAMMA_FIT = (30, 70)
PUBLISHED_SHARES = [
    0.5,
    3.16,
    76.29,
    1.12,
    1.34,
    1,
    1.13,
    4,
    0.49,
    1.98,
    2.2,
    4.41,
    0.9,
    1.05,
    0.17,
    0.21,
    0.03,
]
NO_CYCLE = ByScale(
    "The branch is shorter than a cycle of H and L; use the extended scale.", paper="", extended=""
)


def of(table: pd.DataFrame, perturbation: str, signal: str | None = None) -> pd.DataFrame:
    rows = table[table["perturbation"] == perturbation]
    return rows if signal is None else rows[rows["signal"].str.fullmatch(signal)]


def in_band(spectra: pd.DataFrame, band: str) -> pd.DataFrame:
    return spectra[spectra["frequency"].between(*BANDS[band])]


def desynchronised(spectra: pd.DataFrame, perturbation: str) -> pd.DataFrame:
    """Keep the half of a branch's seconds with the least global theta."""
    theta = in_band(of(spectra, perturbation, "global"), "theta").groupby("time")["power"].sum()
    rows = of(spectra, perturbation)
    return rows[rows["time"].isin(theta.index[theta <= theta.median()])]


def basket_spectrum(spectra: pd.DataFrame, perturbation: str) -> pd.Series:
    return mean_spectrum(of(desynchronised(spectra, perturbation), perturbation, "b2/3"))


def gamma_peak(spectra: pd.DataFrame, perturbation: str = "control") -> pd.Series:
    return gaussian_peak(basket_spectrum(spectra, perturbation), *GAMMA_FIT)


def gamma_shares(spectra: pd.DataFrame, summed: bool = False) -> pd.Series:
    """Return each type's percentage of the gamma power, in its mean or its summed potential."""
    power = (
        in_band(desynchronised(spectra, "control"), "gamma").groupby("signal")["power"].sum()[TYPES]
    )
    power *= CELL_TYPES["percent"] ** 2 if summed else 1
    return 100 * power / power.sum()


def local_over_global_gamma(spectra: pd.DataFrame, over_flanks: bool = True) -> float:
    """Compare the gamma peaks. A probe averages few cells, so its raw power is high throughout."""
    heights = []
    for signal in ("probe .", "global"):
        spectrum = mean_spectrum(of(desynchronised(spectra, "control"), "control", signal))
        flanks = (spectrum.loc[25:35].mean() + spectrum.loc[65:75].mean()) / 2
        heights.append(spectrum.loc[40:60].mean() / (flanks if over_flanks else 1))
    return heights[0] / heights[1]


def in_state(spectra: pd.DataFrame, activity: pd.DataFrame, signal: str, high: bool) -> pd.Series:
    seconds, rows = of(activity, "control"), of(spectra, "control", signal)
    return mean_spectrum(rows[rows["time"].isin(seconds["time"][in_high_state(seconds) == high])])


def theta_gain(spectra: pd.DataFrame, activity: pd.DataFrame) -> float:
    high, low = (
        in_state(spectra, activity, "probe .", each).loc[3:7].sum() for each in (True, False)
    )
    return high / low


def slow_peaks(spectra: pd.DataFrame, perturbation: str) -> pd.Series:
    """Return the strongest frequency of the global potential, from 3 to 20 Hz, in each second."""
    rows = of(spectra, perturbation, "global")
    rows = rows[rows["frequency"].between(3, 20)]
    return rows.loc[rows.groupby("time")["power"].idxmax()].set_index("time")["frequency"]


def alpha_seconds(spectra: pd.DataFrame) -> float:
    """Count the seconds whose global alpha exceeds both their theta and ten times its median."""
    rows = of(spectra, "control", "global")
    theta, alpha = (
        in_band(rows, band).groupby("time")["power"].sum() for band in ("theta", "alpha")
    )
    return float(((alpha > theta) & (alpha > 10 * alpha.median())).sum())


def draw_rhythms(
    spectra: pd.DataFrame, activity: pd.DataFrame, spectrogram: pd.DataFrame
) -> Figure:
    figure = Figure(figsize=(WIDTH, 7.2))
    axes = figure.subplot_mosaic("AA;BB;CC;DD;EF", height_ratios=[1.3, 1, 0.7, 1, 1.3])
    power = spectrogram.pivot(index="frequency", columns="time", values="power").loc[:80]
    norm = LogNorm(*np.quantile(power, [0.3, 0.999]))
    mesh = axes["A"].pcolormesh(power.columns + 0.5, power.index, power, norm=norm, rasterized=True)
    figure.colorbar(mesh, ax=axes["A"], label="power (mV²/Hz)", pad=0.01)
    axes["A"].set(ylabel="frequency (Hz)", title="Spectrogram of the middle probe")
    for band, (low, high) in BANDS.items():
        axes["B"].semilogy(
            power.columns + 0.5, power.loc[low:high].sum(), label=band, linewidth=0.7
        )
    axes["B"].set(ylabel="power (mV²)", title="Its power by band, with H states in grey")
    seconds = of(activity, "control")
    axes["C"].plot(seconds["time"], seconds["weight"], "k")
    axes["C"].set(ylabel="weight (pA)", title="Mean excitatory weight")
    _draw_rates(axes["D"], seconds, "Rates")
    for name in "BCD":
        shade_high_states(axes[name], seconds)
        axes[name].sharex(axes["A"])
    for name in "BD":
        axes[name].legend(loc="center left", bbox_to_anchor=(1, 0.5), fontsize=7, labelspacing=0.2)
    for name, signal, title in (
        ("E", "probe .", "Local: mean spectrum of the probes"),
        ("F", "global", "Global: all neurons"),
    ):
        for high, label in ((False, "L state"), (True, "H state")):
            axes[name].semilogy(in_state(spectra, activity, signal, high).loc[2:80], label=label)
        axes[name].set(xlabel="frequency (Hz)", ylabel="power (mV²/Hz)", title=title)
    axes["F"].sharey(axes["E"])
    axes["F"].autoscale()
    axes["E"].legend()
    return figure


def _draw_rates(axis: Axes, seconds: pd.DataFrame, title: str) -> None:
    for name in SHOWN:
        axis.semilogy(seconds["time"], seconds[name].clip(lower=0.01), label=name, linewidth=0.8)
    axis.set(xlabel="time (s)", ylabel="rate (Hz)", ylim=(0.1, 80), title=title)


def draw_perturbations(spectra: pd.DataFrame, activity: pd.DataFrame) -> Figure:
    figure = Figure(figsize=(WIDTH, 5))
    (shares, delays), (control, silenced) = figure.subplots(2, 2)
    shares.bar(TYPES, gamma_shares(spectra), label="model")
    shares.plot(TYPES, PUBLISHED_SHARES, "kx", label="paper")
    shares.tick_params(axis="x", labelrotation=90)
    shares.set(ylabel="share of gamma power (%)", title="Who makes the gamma")
    shares.legend()
    for name, label in (("control", "as built"), ("doubled", "doubled"), ("fixed", "all 15 ms")):
        smooth = basket_spectrum(spectra, name).rolling(3, center=True).mean()
        delays.semilogy(smooth.loc[15:], label=label)
    delays.set(
        xlabel="frequency (Hz)", ylabel="power of b2/3 (mV²/Hz)", title="Delays between b2/3 cells"
    )
    delays.margins(y=0.3)
    delays.legend(loc="upper center", ncols=3, columnspacing=0.8, handlelength=1.2)
    _draw_rates(control, of(activity, "control"), "Control")
    _draw_rates(silenced, of(activity, "silenced"), "p6(L4) silenced")
    figure.legend(
        *control.get_legend_handles_labels(), loc="outside lower center", ncols=len(SHOWN)
    )
    return figure


def draw_rasters(rasters: pd.DataFrame) -> Figure:
    figure = Figure(figsize=(WIDTH, 3.4))
    moments = rasters.groupby("perturbation", sort=False)
    axes = figure.subplots(1, len(moments), sharey=True)
    for axis, (name, spikes) in zip(axes, moments, strict=True):
        inhibitory = spikes["population"].map(CELL_TYPES["excitatory"]) == 0
        axis.scatter(
            spikes["time"],
            spikes["neuron"],
            0.5,
            np.where(inhibitory, "C1", "C0"),
            linewidths=0,
            rasterized=True,
        )
        axis.set(xlabel="time (s)", title=name[0].upper() + name[1:] if name[0] == "c" else name)
        axis.locator_params(axis="x", nbins=3)
    layers = rasters.groupby(rasters["population"].map(CELL_TYPES["layer"]))["neuron"].agg(
        ["min", "max"]
    )
    axes[0].set_yticks(layers.mean(axis=1), layers.index)
    axes[0].set(ylabel="neurons by layer; inhibitory in orange", ylim=(rasters["neuron"].max(), 0))
    return figure


RHYTHMS = [
    Claim(
        "theta",
        "H states have a theta rhythm of 4 to 6 Hz, at the probes",
        "figure 3",
        Between(4, 6, "Hz"),
        lambda s, a, _: float(in_state(s, a, "probe .", True).loc[3:20].idxmax()),
        not_run=NO_CYCLE,
    ),
    Claim(
        "theta-global",
        "The theta rhythm is global too",
        "section 3.2",
        Between(4, 6, "Hz"),
        lambda s, a, _: float(in_state(s, a, "global", True).loc[3:20].idxmax()),
        not_run=NO_CYCLE,
    ),
    Claim(
        "theta-in-h",
        "Theta belongs to H states, and L states are desynchronised (ratio of theta power)",
        "figure 3B",
        Above(2),
        lambda s, a, _: theta_gain(s, a),
        not_run=NO_CYCLE,
    ),
    Claim(
        "alpha",
        "Now and then an alpha-like state takes the place of a theta state (seconds of it)",
        "figure 3",
        Above(0, "s"),
        lambda s, *_: alpha_seconds(s),
        not_run=ByScale(
            "The paper saw two in 30 minutes, too few for a short branch; use the paper scale.", ""
        ),
    ),
    Claim(
        "gamma-local",
        "Gamma is mostly local (its height above the flanks, at the probes over the global one)",
        "section 3.2",
        Above(1),
        lambda s, *_: local_over_global_gamma(s),
        alternatives=[
            Alternative("raw power", measure=lambda s, *_: local_over_global_gamma(s, False))
        ],
        evidence="A probe averages about a dozen cells, whose broadband noise covers the rhythm.",
    ),
]

SUMMED = "potentials summed, not averaged, over each type"

PERTURBATIONS = [
    Claim(
        "gamma-centre",
        "The gamma of b2/3 cells is centred on 51 Hz",
        "figure 4B",
        About(51, 3, "Hz"),
        lambda s, _: gamma_peak(s)["centre"],
    ),
    Claim(
        "gamma-width",
        "Its Gaussian has a sigma of 8.3 Hz",
        "figure 4B",
        About(8.3, 2.5, "Hz"),
        lambda s, _: gamma_peak(s)["sigma"],
    ),
    Claim(
        "gamma-source",
        "b2/3 cells are the strongest source of gamma",
        "figure 4A",
        Equals("b2/3"),
        lambda s, _: gamma_shares(s).idxmax(),
    ),
    *(
        Claim(
            f"gamma-share-{name.replace('/', '')}",
            f"{name} cells give {share}% of the gamma power",
            "supplementary table 2.1",
            About(share, 10, "%"),
            lambda s, _, name=name: gamma_shares(s)[name],
            alternatives=[
                Alternative(
                    SUMMED, measure=lambda s, _, name=name: gamma_shares(s, summed=True)[name]
                )
            ],
            evidence="The paper does not say how a type's contribution is computed.",
        )
        for name, share in (("b2/3", 76.29), ("b5", 4.41))
    ),
    Claim(
        "doubled-delays",
        "Doubling the delays between b2/3 cells lowers the gamma peak by 5 Hz",
        "figure 4B",
        About(5, 2.5, "Hz"),
        lambda s, _: gamma_peak(s)["centre"] - gamma_peak(s, "doubled")["centre"],
    ),
    Claim(
        "fixed-delays",
        "With delays of 15 ms the gamma peak falls apart into three maxima",
        "figure 4B",
        Equals(3),
        lambda s, _: len(prominent_peaks(basket_spectrum(s, "fixed"), 20, 100)),
        not_run=NOISY,
    ),
    Claim(
        "silenced-alpha",
        "Without p6(L4) the network collapses into the alpha-like state",
        "figure 4D",
        Between(8, 12, "Hz"),
        lambda s, _: float(slow_peaks(s, "silenced").iloc[-10:].median()),
        not_run=NO_CYCLE,
        evidence="The paper does not say how long the collapse takes.",
    ),
]

BRANCHES = "Branches from the network developed in silence, with plasticity on. "

FIGURES = [
    PaperFigure(
        "fig3",
        "Figure 3: rhythms",
        ["spectra", "perturbations", "spectrogram"],
        draw_rhythms,
        claims=RHYTHMS,
        method=BRANCHES
        + "Five probes lie in a row in the middle of L2/3; the paper gives no positions. "
        "Spectra are taken in Hann windows of 1 s.",
    ),
    PaperFigure(
        "fig4",
        "Figure 4: perturbations",
        ["spectra", "perturbations"],
        draw_perturbations,
        claims=PERTURBATIONS,
        method=BRANCHES
        + "Gamma is measured in each type's mean potential, over the half of the seconds with the "
        "least global theta. The Gaussian is fitted from 30 to 70 Hz, on a flat floor. A maximum "
        "counts if it has twice the power of its dips, between 20 and 100 Hz.",
    ),
    PaperFigure(
        "fig4EF",
        "Figures 3E, 4E and 4F: spikes",
        ["rasters"],
        draw_rasters,
        method="A thousand evenly spaced neurons.",
    ),
]
