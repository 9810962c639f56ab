//! Plots, as SVG documents.

use ergm_stats::Ergm;
use ergm_stats::gof::GoodnessOfFit;
use intractable::Samcmc;
use intractable_io::{Plot, examples};
use mcmc_core::Draws;
use ndarray::{Array2, Array3};
use quick_xml::events::Event;

type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;

/// How many elements of that name a plot has. It must be well formed, and have no others than shapes and text.
fn count(plot: &Plot, name: &str) -> Outcome<usize> {
    let (mut reader, mut count) = (quick_xml::Reader::from_str(plot.as_svg()), 0);
    assert!(
        !plot.as_svg().contains(|c: char| c.is_control() && c != '\n')
            && !plot.as_svg().contains("NaN")
    );
    loop {
        match reader.read_event()? {
            Event::Start(tag) | Event::Empty(tag) => {
                let own = tag.local_name().into_inner();
                assert!(
                    ["svg", "rect", "line", "polyline", "polygon", "circle", "text"].contains(&own),
                    "{own}"
                );
                count += usize::from(own == name);
            }
            Event::Eof => return Ok(count),
            _ => {}
        }
    }
}

#[test]
fn any_draws_can_be_plotted_in_bounded_space() -> Outcome {
    let kinds: [fn(f64) -> f64; 7] = [
        f64::sin,
        |_| 3.0,
        |_| f64::NAN,
        |x| 1e308 * x.sin(),
        |x| 1e15 + x.sin(),
        |x| 1e-300 * x,
        |x| 1.0 / (x % 2.0),
    ];
    for length in [1, 3, 50_000] {
        let values = Array3::from_shape_fn((2, length, kinds.len()), |(chain, draw, at)| {
            kinds[at]((chain + draw) as f64)
        });
        let plot = Plot::draws(&Draws::new(vec!["<script>\u{1}&".into(); kinds.len()], values)?)?;
        assert!(count(&plot, "polyline")? > 3 * kinds.len() && plot.as_svg().len() < 400_000);
        assert_eq!(plot.as_svg().matches("&lt;script&gt; &amp;").count(), kinds.len());
    }
    assert!(Plot::draws(&Draws::default()).is_err());
    Ok(())
}

#[test]
fn a_fit_has_a_point_for_each_count_and_a_mark_for_each_truncation() -> Outcome {
    let model = Ergm::parse(&examples::karate(), "edges + gwesp(0.5, fixed=TRUE)")?;
    let fit = Samcmc::default().start([5.0, 0.0]).precision(0.2).fit(&model)?;
    let trajectory = fit.trajectory.ok_or("there is no trajectory")?;
    assert!(!trajectory.truncations.is_empty());
    assert_eq!(
        count(&Plot::trajectory(&trajectory)?, "polygon")?,
        2 * trajectory.truncations.len()
    );
    let assessment = GoodnessOfFit::default().at(&model, &fit.estimate)?;
    let counts: usize =
        assessment.comparisons.iter().map(|comparison| comparison.labels.len()).sum();
    assert_eq!(count(&Plot::goodness_of_fit(&assessment)?, "circle")?, counts);
    Ok(())
}

#[test]
fn a_lattice_has_a_rectangle_for_each_run_of_cells() -> Outcome {
    let runs = |values: Array2<f64>| count(&Plot::lattice(values.view())?, "rect");
    let plain = runs(ndarray::array![[0.0, 0.0, 0.0], [1.0, 1.0, 1.0]])?;
    assert_eq!(runs(ndarray::array![[0.0, f64::NAN, 0.0], [1.0, 0.0, 1.0]])?, plain + 3);
    assert!(
        runs(Array2::from_shape_fn((2000, 900), |(row, column)| (row * column) as f64))?
            < 256 * 256
    );
    assert!(Plot::lattice(Array2::from_elem((2, 2), f64::NAN).view()).is_err());
    Ok(())
}
