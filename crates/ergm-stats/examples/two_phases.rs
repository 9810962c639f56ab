//! Draws the two phases of `edges + kstar(2)` on the 16 Florentine families, as SVG.
//!
//! The weights that make a histogram flat are the masses of its bins.

use ergm_stats::{Ergm, Network, NetworkState};
use mcmc_core::model::{LocalMoves, Shift};
use mcmc_core::samc::{FlatHistogram, Samc};
use mcmc_core::{Adaptive, Gain, Stream};

type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;

const DYADS: usize = 120;
const OBSERVED_TIES: f64 = 15.0;
/// Where the plot ends, as a power of ten.
const FLOOR: f64 = -8.0;

/// The decimal log of the probability of each number of ties.
fn log_masses(theta: &[f64]) -> Outcome<Vec<f64>> {
    let model = Ergm::parse(&Network::undirected(16, [])?, "edges + kstar(2)")?;
    let ties = |state: &NetworkState, shift: Option<&Shift>| {
        (model.order(state) + shift.map_or(0.0, |shift| shift.order)) as usize
    };
    let mut histogram = FlatHistogram::new(DYADS + 1, Gain::new(500.0)?)?;
    histogram.set_adapting(true);
    let mut samc = Samc::local(model.local_moves(theta)?, ties, histogram).draws_per_update(50);
    let (mut state, mut rng) = (model.observed().clone(), Stream::new(1, 0));
    for _ in 0..400_000 {
        samc.step_value(&mut state, &mut rng)?;
    }
    let logs =
        (0..=DYADS).map(|ties| samc.histogram().log_weight(ties)).collect::<Result<Vec<_>, _>>()?;
    let peak = logs.iter().copied().fold(f64::MIN, f64::max);
    let total = peak + logs.iter().map(|log| (log - peak).exp()).sum::<f64>().ln();
    Ok(logs.iter().map(|log| (log - total) / std::f64::consts::LN_10).collect())
}

fn main() -> Outcome {
    let (x, y) = (|ties: f64| 70.0 + 4.5 * ties, |log: f64| 60.0 + 240.0 * log / FLOOR);
    let text = |x: f64, y: f64, colour: &str, words: &str| {
        println!(r#"<text x="{x}" y="{y}" fill="{colour}">{words}</text>"#)
    };
    println!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 640 350" font-family="sans-serif" font-size="13" text-anchor="middle">"#
    );
    println!(
        r#"<rect width="640" height="350" fill="white"/><path d="M70 60V300H610" fill="none" stroke="black"/>"#
    );
    println!(r#"<path d="M{} 60V300" stroke="gray" stroke-dasharray="4"/>"#, x(OBSERVED_TIES));
    text(x(OBSERVED_TIES) + 28.0, 290.0, "gray", "the data");
    (0..=6)
        .map(|tick| f64::from(20 * tick))
        .for_each(|ties| text(x(ties), 318.0, "black", &ties.to_string()));
    (0..=4)
        .map(|tick| -2 * tick)
        .for_each(|log| text(48.0, y(log.into()) + 4.0, "black", &format!("1e{log}")));
    text(340.0, 340.0, "black", "Ties");
    text(45.0, 42.0, "black", "Probability");
    let curves = [
        ([-2.6739, 0.18635], "#0072b2", "Maximum likelihood", 20.0),
        ([-2.733, 0.198], "#d55e00", "Local solution", 38.0),
    ];
    for (theta, colour, label, height) in curves {
        let shown = (0..).zip(log_masses(&theta)?).filter(|&(_, log)| log > FLOOR);
        let points: Vec<String> =
            shown.map(|(ties, log)| format!("{},{:.0}", x(f64::from(ties)), y(log))).collect();
        println!(
            r#"<polyline points="{}" fill="none" stroke="{colour}" stroke-width="2"/>"#,
            points.join(" ")
        );
        text(340.0, height, colour, &format!("{label}: {theta:?}"));
    }
    println!("</svg>");
    Ok(())
}
