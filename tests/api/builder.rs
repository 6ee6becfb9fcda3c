//! Automata from the paper, and the builder's errors.

use spanex::ErrorKind::*;
use spanex::{Algorithm, Builder, CompileOptions, IndexOptions};

use crate::mappings;

fn builder(variables: &[&str], states: u32, finals: &[u32]) -> Builder {
    let mut builder = Builder::new();
    variables.iter().for_each(|name| _ = builder.add_variable(name).unwrap());
    (0..states).for_each(|_| _ = builder.add_state().unwrap());
    builder.set_initial(0).unwrap();
    finals.iter().for_each(|&state| builder.set_final(state).unwrap());
    builder
}

#[test]
fn figure_1_of_the_paper() {
    let mut figure = builder(&["x"], 13, &[10, 12]);
    let (open, close): (&[u32], &[u32]) = (&[0], &[1]);
    for (source, set, target) in [(0, open, 4), (3, open, 4), (9, close, 10)] {
        figure.add_marker_set(source, set, target).unwrap();
    }
    for (source, target) in [(0, 1), (2, 1), (5, 6), (7, 8), (9, 8), (11, 12)] {
        figure.add_marker_set(source, &[], target).unwrap();
    }
    for (source, bytes, target) in
        [(1, 0..=255, 2), (1, b' '..=b' ', 3), (6, b'@'..=b'@', 7), (10, b' '..=b' ', 11), (12, 0..=255, 11)]
    {
        figure.add_bytes(source, bytes, target).unwrap();
    }
    for (source, target) in [(4, 5), (6, 5), (8, 9)] {
        for others in [0..=b' ' - 1, b' ' + 1..=b'@' - 1, b'@' + 1..=255] {
            figure.add_bytes(source, others, target).unwrap();
        }
    }
    let spanner = figure.build(&CompileOptions::new()).unwrap();
    assert_eq!(mappings(&spanner, "a a@b b@c"), "x=2-5; x=6-9");
    assert_eq!(mappings(&spanner, "é@€ a@b@c"), "x=0-6");
    // Of the figure's ten levels, markers stand in 2, 5, 6 and 9.
    let index = spanner.index_with("a a@b b@c", &IndexOptions::new().algorithm(Algorithm::Matrix)).unwrap();
    assert_eq!(index.stats().levels, 4);
}

#[test]
fn the_check_names_the_variable_and_the_fault() {
    for (markers, fault) in [
        (&[2][..], "opens it and never closes it"),
        (&[3], "closes it without having opened it"),
        (&[3, 2], "closes it without having opened it"),
        (&[2, 2, 3], "opens it twice"),
        (&[2, 3, 3], "closes it twice"),
    ] {
        let mut path = builder(&["x", "y"], markers.len() as u32 + 1, &[markers.len() as u32]);
        for (state, &marker) in (0..).zip(markers) {
            path.add_marker(state, marker, state + 1).unwrap();
            path.add_bytes(state + 1, b'a'..=b'a', state + 1).unwrap();
        }
        let error = path.build(&CompileOptions::new()).unwrap_err();
        assert!(
            error.kind() == NotSequential
                && error.to_string().contains(&format!("\"y\": an accepting run {fault}")),
            "{error}"
        );
    }
}

/// The paper's one state that reads every letter and marker, which takes 3^k states to make sequential.
fn anything(variables: u32) -> Builder {
    let names: Vec<String> = (0..variables).map(|variable| format!("v{variable}")).collect();
    let mut all = builder(&names.iter().map(String::as_str).collect::<Vec<_>>(), 1, &[0]);
    all.add_bytes(0, 0..=255, 0).unwrap();
    (0..2 * variables).for_each(|marker| all.add_marker(0, marker, 0).unwrap());
    all
}

#[test]
fn an_automaton_is_made_sequential_under_the_size_limit() {
    let options = CompileOptions::new().size_limit(100_000);
    // Each variable is one of six spans, or unset.
    assert_eq!(anything(3).build_sequential(&options).unwrap().index("aé").unwrap().count(), Ok(7 * 7 * 7));
    assert_eq!(anything(30).build_sequential(&options).unwrap_err().kind(), SizeLimit);
}

#[test]
fn a_bad_call_is_named_and_changes_nothing() {
    let mut two = builder(&["x"], 2, &[1]);
    let before = format!("{two:?}");
    #[expect(clippy::reversed_empty_ranges)]
    let results = [
        (two.set_initial(2), StateOutOfRange),
        (two.set_final(u32::MAX), StateOutOfRange),
        (two.add_empty(0, 2), StateOutOfRange),
        (two.add_bytes(2, 0..=1, 0), StateOutOfRange),
        (two.add_bytes(0, 2..=1, 1), InvalidArgument),
        (two.add_marker_set(0, &[0, 2], 1), UnknownVariable),
        (two.add_variable("x").map(drop), InvalidArgument),
        (two.add_variable("a\0b").map(drop), InvalidArgument),
    ];
    results.into_iter().for_each(|(result, kind)| assert_eq!(result.unwrap_err().kind(), kind));
    assert_eq!(format!("{two:?}"), before);
}
