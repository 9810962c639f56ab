//! Breaks a substitution cipher by annealing over the permutations of the alphabet.
//!
//! A key is likely if the text that it gives has the pairs of letters that English has.

use mcmc_core::proposal::Transposition;
use mcmc_core::rand::seq::SliceRandom;
use mcmc_core::tempering::{Annealed, Annealing};
use mcmc_core::{Error, MetropolisHastings, Runner, Stream};

const MESSAGE: &str = "when the train finally came into the station it was already dark and the two \
    travellers had to find their way to the harbour by asking the few people who were still in the \
    street they had been told that a boat would leave before morning but the man at the gate knew \
    nothing about it and so they sat down on their bags and waited for the light to come over the \
    water while the wind grew colder and the lamps of the town went out one by one";

const ALPHABET: &[u8; 27] = b"abcdefghijklmnopqrstuvwxyz ";

/// The letter that each letter stands for. The space stands for itself.
type Key = [usize; 26];

fn letters(text: &str) -> Vec<usize> {
    let text = text.to_lowercase();
    let words: Vec<&str> =
        text.split(|c: char| !c.is_ascii_lowercase()).filter(|word| !word.is_empty()).collect();
    words
        .join(" ")
        .bytes()
        .filter_map(|byte| ALPHABET.iter().position(|&letter| letter == byte))
        .collect()
}

fn apply(key: &Key, letter: usize) -> usize {
    key.get(letter).copied().unwrap_or(letter)
}

fn spell(key: &Key, text: &[usize]) -> String {
    text.iter().map(|&letter| char::from(ALPHABET[apply(key, letter)])).collect()
}

/// The log probability of each letter after each other.
fn transitions(text: &[usize]) -> [[f64; 27]; 27] {
    let mut counts = [[0.1; 27]; 27];
    text.windows(2).for_each(|pair| counts[pair[0]][pair[1]] += 1.0);
    counts.map(|row| row.map(|count| (count / row.iter().sum::<f64>()).ln()))
}

fn decipher(secret: &[usize]) -> Result<String, Error> {
    const STEPS: usize = 20_000;
    let english = transitions(&letters(include_str!("english.txt")));
    let log_likelihood = |key: &Key| {
        secret.windows(2).map(|pair| english[apply(key, pair[0])][apply(key, pair[1])]).sum::<f64>()
    };
    let kernel = MetropolisHastings::new(log_likelihood, Transposition);
    let annealing = Annealing::new(kernel, log_likelihood, 0.05..=1.0, STEPS as u64)?;
    let start = Annealed::new(std::array::from_fn(|letter| letter));
    let mut runner = Runner::new(annealing, vec![start; 4], 1).warm_up(STEPS).record(|_, _| {});
    runner.run(0)?;
    let keys = runner.chains().iter().map(|chain| chain.state().best());
    let best = keys.max_by(|a, b| log_likelihood(a).total_cmp(&log_likelihood(b)));
    Ok(best.map(|key| spell(key, secret)).unwrap_or_default())
}

fn encipher(text: &str) -> String {
    let mut key: Key = std::array::from_fn(|letter| letter);
    key.shuffle(&mut Stream::new(2, 0));
    spell(&key, &letters(text))
}

fn main() -> Result<(), Error> {
    let secret = encipher(MESSAGE);
    println!("{secret}\n\n{}", decipher(&letters(&secret))?);
    Ok(())
}

#[test]
fn it_recovers_the_message() -> Result<(), Error> {
    assert_eq!(decipher(&letters(&encipher(MESSAGE)))?, MESSAGE);
    Ok(())
}
