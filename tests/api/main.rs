//! The Rust API as a user sees it.

mod algebra;
mod builder;
mod compile;
mod recipes;
mod scale;
mod stream;

use spanex::{Algorithm, IndexOptions, Spanner};

/// The mappings, on which both algorithms must agree: `x=0-1 y=1-2; x=0-1`.
fn mappings(spanner: &Spanner, document: impl AsRef<[u8]>) -> String {
    let [auto, matrix] = [Algorithm::Auto, Algorithm::Matrix].map(|algorithm| {
        let mut cursor =
            spanner.index_with(&document, &IndexOptions::new().algorithm(algorithm)).unwrap().cursor();
        let mut all = Vec::new();
        while let Some(mapping) = cursor.next_mapping() {
            let spans = spanner.variable_names().enumerate().filter_map(|(variable, name)| {
                mapping.span(variable).map(|span| format!("{name}={}-{}", span.start, span.end))
            });
            all.push(spans.collect::<Vec<_>>().join(" "));
        }
        all.join("; ")
    });
    assert_eq!(auto, matrix);
    auto
}

fn pattern(text: &str) -> Spanner {
    Spanner::new(text).unwrap()
}
