//! How much noise a match absorbs, on a channel that gives the symbol it reads one probability and all others the rest.

/// The paper's T: the misread rows that one well-read row pays for. `correct` must be above 1 / `symbols`, and at most 1.
pub fn tolerance(symbols: u32, correct: f64) -> f64 {
    let (count, wrong) = (f64::from(symbols), (1.0 - correct) / f64::from(symbols - 1));
    ((correct * count).ln() / (wrong * count).ln()).abs()
}

/// The rows of a window that must fit for it to be accepted.
fn needed(window: u64, tolerance: f64) -> u64 {
    // A quotient that is whole must not be rounded up for an error in its last place.
    (window as f64 / (tolerance + 1.0) - 1e-9).ceil() as u64
}

/// For windows of 1, 2, 3 and so on rows, each of which fits with probability `hit_rate`: the chance of acceptance.
pub fn acceptance(tolerance: f64, hit_rate: f64) -> impl Iterator<Item = f64> {
    let (mut ln_factorials, mut tail, mut least) = (vec![0.0], 1.0, 0);
    (1..).map(move |window: u64| {
        ln_factorials.push(ln_factorials[ln_factorials.len() - 1] + (window as f64).ln());
        let exactly = |fits: u64, rows: u64| {
            let ways =
                ln_factorials[rows as usize] - ln_factorials[fits as usize] - ln_factorials[(rows - fits) as usize];
            let ln_power = |base: f64, times: u64| if times == 0 { 0.0 } else { times as f64 * base.ln() };
            (ways + ln_power(hit_rate, fits) + ln_power(1.0 - hit_rate, rows - fits)).exp()
        };
        // `tail` is the chance that at least `least` rows fit. One more row may make up for one that was missing.
        if least > 0 {
            tail += hit_rate * exactly(least - 1, window - 1);
        }
        while least < needed(window, tolerance) {
            (tail, least) = (tail - exactly(least, window), least + 1);
        }
        f64::clamp(tail, 0.0, 1.0)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn acceptance_is_the_share_of_all_outcomes_in_which_enough_rows_fit() {
        for (tolerance, hit_rate) in [(tolerance(4, 0.7), 0.7), (1.0, 0.3), (0.0, 0.9), (3.5, 0.0), (0.4, 1.0)] {
            for (window, chance) in (1..13).zip(acceptance(tolerance, hit_rate)) {
                let fits = (0..1u32 << window).map(|outcome| outcome.count_ones() as i32);
                let accepted = fits.filter(|&fits| f64::from(fits) * tolerance >= f64::from(window - fits));
                let expected: f64 =
                    accepted.map(|fits| f64::powi(hit_rate, fits) * (1.0 - hit_rate).powi(window - fits)).sum();
                assert!((chance - expected).abs() < 1e-12, "{tolerance} {hit_rate} {window}: {chance} {expected}");
            }
        }
    }
}
