//! The transfer matrix, applied one site at a time (Reeves and Pettitt 2004).
//!
//! A table holds the weight of each colouring of the *front*: the sites that have been added and
//! still wait for a neighbour. Each has a digit of the table's index. On a strip the front is one
//! line, and a new site takes the digit of the one that it completes.

use mcmc_core::Error;

use crate::Sites;
use crate::discrete::Energy;

const MOST_ENTRIES: usize = 1 << 22;

/// The adding of one site.
struct Addition {
    site: usize,
    digit: usize,
    /// If that digit is a neighbour's, rather than unused: the coupling to it.
    replaces: Option<f64>,
    /// The digits of its other neighbours so far, with their couplings.
    neighbours: Vec<(usize, f64)>,
    /// The digits to sum out afterwards.
    completed: Vec<usize>,
}

/// The log of the sum over all colourings, with the weight of each pair and each site divided by its largest.
pub(super) fn log_relative_sum(
    sites: &Sites,
    colours: usize,
    energy: &Energy,
) -> Result<f64, Error> {
    let (additions, digits) = plan(sites, MOST_ENTRIES.ilog(colours) as usize)?;
    let mut table = vec![0.0; colours.pow(digits as u32)];
    table[0] = 1.0;
    let pair =
        |coupling: f64| [-1.0, 1.0].map(|sign| (sign * coupling * energy.coupling).min(0.0).exp());
    let (mut total, mut sum, mut own) = (0.0, 1.0, Vec::new());
    for addition in additions {
        let (site, highest) = (addition.site, energy.highest_field(addition.site));
        own.clear();
        own.extend(
            (0..colours).map(|colour| (energy.field(site, colour as u8) - highest).exp() / sum),
        );
        sum = match own[..] {
            [down, up] if !sites.has_couplings() => {
                add_spin(&mut table, &addition, pair(1.0), [down, up])
            }
            _ => add_colour(&mut table, &addition, &pair, &own),
        };
        if !sum.is_normal() {
            return Err(Error::Limit("the coefficients are too large for the exact method".into()));
        }
        total += sum.ln();
        for digit in addition.completed {
            let stride = colours.pow(digit as u32);
            for block in table.chunks_exact_mut(stride * colours) {
                let (first, rest) = block.split_at_mut(stride);
                rest.iter_mut()
                    .enumerate()
                    .for_each(|(at, weight)| first[at % stride] += std::mem::take(weight));
            }
        }
    }
    Ok(total)
}

/// Roughly in nanoseconds.
pub(crate) fn cost(sites: &Sites, colours: usize) -> f64 {
    let per_entry = if colours == 2 && !sites.has_couplings() { 1.5 } else { 6.0 };
    let is_listable = sites.count() <= MOST_ENTRIES;
    let digits =
        is_listable.then(|| plan(sites, MOST_ENTRIES.ilog(colours) as usize).ok()).flatten();
    digits.map_or(f64::INFINITY, |(_, digits)| {
        sites.count() as f64 * (200.0 + per_entry * (colours as f64).powi(digits as i32))
    })
}

/// The additions along the grid's longer side, and the digits that they need.
fn plan(sites: &Sites, most_digits: usize) -> Result<(Vec<Addition>, usize), Error> {
    let (numbers, neighbours) = (sites.numbers(), sites.adjacency());
    let lines = if numbers.nrows() >= numbers.ncols() { numbers.view() } else { numbers.t() };
    let mut waiting: Vec<usize> =
        (0..sites.count()).map(|site| neighbours.of(site).len()).collect();
    let (mut digit_of, mut unused, mut digits) = (vec![None; sites.count()], Vec::new(), 0);
    let mut additions = Vec::with_capacity(sites.count());
    for site in lines.iter().filter(|&&site| site != u32::MAX).map(|&site| site as usize) {
        let (mut known, mut completed) = (Vec::new(), Vec::new());
        for (other, coupling) in neighbours.coupled(site) {
            let Some(digit) = digit_of[other] else { continue };
            waiting[site] -= 1;
            waiting[other] -= 1;
            known.push((digit, coupling));
            completed.extend((waiting[other] == 0).then_some(digit));
        }
        let replaced = completed.pop();
        let digit = replaced.or_else(|| unused.pop()).unwrap_or(digits);
        digits = digits.max(digit + 1);
        if digits > most_digits {
            return Err(Error::Limit(format!(
                "the lattice is too wide for the exact method, which takes strips of up to \
                 {most_digits} sites across, or half that if periodic"
            )));
        }
        digit_of[site] = Some(digit);
        let replaces =
            known.iter().position(|&(other, _)| other == digit).map(|at| known.remove(at).1);
        completed.extend((waiting[site] == 0).then_some(digit));
        unused.extend(&completed);
        additions.push(Addition { site, digit, replaces, neighbours: known, completed });
    }
    Ok((additions, digits))
}

/// `pair` weighs a pair that differs and one that agrees, and `own` each spin. Returns the new sum.
fn add_spin(table: &mut [f64], addition: &Addition, pair: [f64; 2], own: [f64; 2]) -> f64 {
    let [differs, agrees] = if addition.replaces.is_some() { pair } else { [1.0; 2] };
    let (stride, others) = (1 << addition.digit, addition.neighbours.len() as i32);
    let mask: usize = addition.neighbours.iter().map(|(digit, _)| 1 << digit).sum();
    let weigh = |ups: i32| {
        [
            own[0] * pair[0].powi(ups) * pair[1].powi(others - ups),
            own[1] * pair[1].powi(ups) * pair[0].powi(others - ups),
        ]
    };
    let weights: Vec<[f64; 2]> = (0..=others).map(weigh).collect();
    let mut sum = 0.0;
    for (number, block) in table.chunks_exact_mut(2 * stride).enumerate() {
        let (downs, ups) = block.split_at_mut(stride);
        for ((down, up), index) in downs.iter_mut().zip(ups).zip(2 * stride * number..) {
            let others_up = if others <= 1 {
                usize::from(index & mask != 0)
            } else {
                (index & mask).count_ones() as usize
            };
            let [for_down, for_up] = weights[others_up];
            (*down, *up) = (
                for_down * (agrees * *down + differs * *up),
                for_up * (agrees * *up + differs * *down),
            );
            sum += *down + *up;
        }
    }
    sum
}

/// The same for any colours and couplings.
fn add_colour(
    table: &mut [f64],
    addition: &Addition,
    pair: &dyn Fn(f64) -> [f64; 2],
    own: &[f64],
) -> f64 {
    let ([differs, agrees], colours) = (addition.replaces.map_or([1.0; 2], pair), own.len());
    let stride = colours.pow(addition.digit as u32);
    let (others, pairs): (Vec<usize>, Vec<[f64; 2]>) = addition
        .neighbours
        .iter()
        .map(|&(digit, coupling)| (colours.pow(digit as u32), pair(coupling)))
        .unzip();
    let (mut sum, mut theirs) = (0.0, vec![0; others.len()]);
    for base in (0..table.len()).step_by(stride * colours).flat_map(|start| start..start + stride) {
        theirs
            .iter_mut()
            .zip(&others)
            .for_each(|(colour, stride)| *colour = base / stride % colours);
        let before: f64 = (0..colours).map(|colour| table[base + colour * stride]).sum();
        for colour in 0..colours {
            let weight = &mut table[base + colour * stride];
            let rest: f64 = theirs
                .iter()
                .zip(&pairs)
                .map(|(&other, pair)| pair[usize::from(other == colour)])
                .product();
            *weight =
                own[colour] * rest * (agrees * *weight + differs * (before - *weight).max(0.0));
            sum += *weight;
        }
    }
    sum
}
