//! Uses every public item of the release's crate, and prints what the promise of compatibility covers.

use std::ops::ControlFlow;

use spanex::{
    Algorithm, Builder, CompileOptions, Cursor, Error, ErrorKind, Index, IndexForm, IndexOptions, IndexStats,
    Mapping, OffsetMap, OffsetUnit, Progress, Result, Spanner, UNSET,
};

const DOCUMENT: &str = "😀 Key=é\r\nb=22";

fn show(title: &str, spanner: &Spanner) -> Result<()> {
    let (index, names): (Index, Vec<_>) = (spanner.index(DOCUMENT)?, spanner.variable_names().collect());
    println!("{title}: {names:?} {} {} {}", spanner.is_bytes(), spanner.is_match(DOCUMENT)?, index.count()?);
    let mut cursor: Cursor = index.cursor();
    while let Some(mapping) = cursor.next_mapping() {
        let spans: Vec<_> = (0..spanner.variable_count()).map(|v| Mapping::span(&mapping, v)).collect();
        println!("  {spans:?} {:?} {:?}", mapping.markers(), mapping.positions());
    }
    Ok(())
}

fn options() -> Result<()> {
    let options =
        CompileOptions::new().pattern_limit(99).nesting_limit(9).variable_limit(2).size_limit(99_999);
    let options = options.case_insensitive(true).multi_line(true).dot_matches_new_line(true).crlf(true);
    let options = options.ignore_whitespace(true);
    show("flags", &Spanner::with_options("kEY = . $ . .", &options)?)?;
    show("bytes", &Spanner::with_options("=.", &options.bytes(true))?)
}

fn batches(algorithm: Algorithm, unit: OffsetUnit) -> Result<()> {
    let spanner = Spanner::new(r"(?<key>\w+)=(?<digit>\d)?")?;
    let options = IndexOptions::new().algorithm(algorithm).memory_limit(1 << 26);
    let index = spanner.index_with(DOCUMENT.as_bytes(), &options)?;
    let IndexStats { form, levels: _, width: _, bytes, .. } = index.stats();
    assert!(matches!(form, IndexForm::Graph | IndexForm::Matrix) && bytes == index.memory_usage());
    assert!(index.spanner().memory_usage() > 0 && spanner.is_match_with(DOCUMENT, &options)?);
    let (mut cursor, mut batch) = (index.cursor(), [0; 32]);
    println!("{:?} {}", spanner.variable_index("digit"), cursor.index().count_with(&options)?);
    println!("{} {}", cursor.seek(99)?, cursor.seek_with(2, &options)?);
    let (rows, map) = (cursor.next_batch(&mut batch, 8), OffsetMap::new(DOCUMENT, unit)?);
    map.convert_all(&mut batch[..4 * rows])?;
    let positions: Vec<_> = batch[..4 * rows].iter().map(|&at| (at != UNSET).then_some(at)).collect();
    println!("{positions:?} {:?} {:?}", map.convert(4), map.convert(99));
    Ok(())
}

fn algebra() -> Result<()> {
    let options = &CompileOptions::default();
    let (key, value) = (Spanner::new(r"\b(?<key>\w+)=")?, Spanner::new(r"=(?<value>\w+)\b")?);
    assert!(key.to_dot().starts_with("digraph"));
    show("union", &key.union(&value, options)?)?;
    show("join", &key.join(&value, options)?)?;
    show("followed by", &key.followed_by("key", &value, "value", 2.., options)?)?;
    show("project", &key.project(&[], options)?)?;
    show("rename", &key.rename(&[("key", "name")], options)?)?;
    show("dictionary", &Spanner::dictionary("word", ["Key", "2", "b"], true, options)?)
}

/// An automaton that sets x to each `2`, and to the empty span after each `=`.
fn builder() -> Result<()> {
    let mut draft = Builder::new();
    let x = draft.add_variable("x")?;
    let states = (0..6).map(|_| draft.add_state()).collect::<Result<Vec<u32>>>()?;
    draft.set_initial(states[0])?;
    draft.set_final(states[5])?;
    for (source, bytes, target) in
        [(0, 0..=255, 0), (1, b'2'..=b'2', 2), (0, b'='..=b'=', 3), (5, 0..=255, 5)]
    {
        draft.add_bytes(source, bytes, target)?;
    }
    draft.add_marker(0, 2 * x, 1)?;
    draft.add_marker(2, 2 * x + 1, 4)?;
    draft.add_marker_set(3, &[2 * x, 2 * x + 1], 4)?;
    draft.add_empty(4, 5)?;
    show("built", &draft.build(&CompileOptions::new())?)?;
    draft.add_empty(1, 5)?;
    show("made sequential", &draft.build_sequential(&CompileOptions::new())?)
}

fn errors() -> Result<()> {
    use ErrorKind::*;
    let error: Error = Spanner::new("ab(").unwrap_err();
    println!("{:?} {:?}", error.kind(), error.offset());
    let stop = |Progress { done, total, .. }| {
        if done <= total { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };
    let stopped =
        Spanner::new("a+")?.index_with(vec![b'a'; 1 << 20], &IndexOptions::default().progress(&stop));
    println!("{:?}", stopped.unwrap_err().kind());
    println!(
        "{:?}",
        [Syntax, Unsupported, VariableRebound, InvalidArgument, UnknownVariable, StateOutOfRange]
    );
    println!("{:?}", [NotSequential, ModeMismatch, PatternLimit, NestingLimit, VariableLimit, SizeLimit]);
    println!("{:?}", [MemoryLimit, OutOfMemory, Cancelled, CountOverflow]);
    Ok(())
}

fn can_be_shared<T: Send + Sync + Clone + 'static>() {}
fn can_be_sent<T: Send + 'static>() {}

fn main() -> std::result::Result<(), Box<dyn std::error::Error + Send + Sync>> {
    can_be_shared::<(Spanner, Index, Error, CompileOptions)>();
    can_be_sent::<(Cursor, Builder, OffsetMap)>();
    options()?;
    batches(Algorithm::Auto, OffsetUnit::Characters)?;
    batches(Algorithm::Matrix, OffsetUnit::Utf16)?;
    algebra()?;
    builder()?;
    Ok(errors()?)
}
