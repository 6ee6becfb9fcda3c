//! From the patterns and dictionaries that the flags name to one spanner.

mod fault;
mod hint;
mod list;

use std::path::{Path, PathBuf};

use spanex::{CompileOptions, Selection, Spanner};

use self::fault::Fault;
pub use self::hint::Evidence;
use self::list::Entry;
use crate::args::Args;
use crate::failure::explain;
use crate::input::{self, Circles};

/// The variable of a dictionary. It is that of a pattern which names none.
const WORD_VARIABLE: &str = "match";

const NO_FIRST_MATCH: &str = "the selections maximal and disjoint depend on earlier matches, and a circle has no first \
    one; with --circular use longest, or look-around as in (?<!N)N+(?!N)";

/// All that is searched for.
pub struct Query {
    /// It has the variables of each pattern in turn, so a mapping's markers tell which pattern it is of.
    pub spanner: Spanner,
    pub patterns: Vec<Pattern>,
    /// With `--circular`, how to unroll a sequence for the spanner.
    pub circles: Option<Circles>,
}

pub struct Pattern {
    pub name: Vec<u8>,
    /// As it was compiled. A dictionary has none.
    pub text: Option<String>,
    pub variables: Vec<String>,
}

impl Query {
    pub fn new(args: &Args) -> Result<Self, Fault> {
        let is_stdin = |path: &PathBuf| path.as_os_str() == input::STDIN;
        let searches_stdin = args.files.is_empty() || args.files.iter().any(is_stdin);
        if searches_stdin
            && !args.dot
            && !args.explain
            && args.pattern_files.iter().chain(&args.word_files).any(is_stdin)
        {
            return Err(String::from(
                "standard input cannot hold both the patterns and the text; name a FILE",
            )
            .into());
        }
        let given = args.pattern.iter().chain(&args.patterns);
        let mut entries: Vec<_> =
            given.map(|text| Entry::unnamed(text.as_encoded_bytes(), String::new())).collect();
        for path in &args.pattern_files {
            entries.extend(list::patterns(path, args.split().has_records())?);
        }
        let (options, prefix) = (args.compile_options(), args.pattern_prefix());
        let is_alone = entries.len() + args.word_files.len() == 1;
        let patterns = entries.into_iter().map(|entry| {
            let (text, spanner) =
                compile(&entry.text, &prefix, &options).map_err(|fault| fault.after(&entry.origin))?;
            if let Some(obstacle) = obstacle(&spanner, args, is_alone) {
                return Err(Fault::in_pattern(format!("{}{obstacle}", entry.origin), &entry.text, Some(0)));
            }
            Ok((Pattern::new(entry.name, Some(text), &spanner), spanner))
        });
        let dictionaries = args.word_files.iter().map(|path| dictionary(path, args, &options));
        let (patterns, spanners): (Vec<_>, Vec<_>) =
            patterns.chain(dictionaries).collect::<Result<_, _>>()?;
        let mut spanner =
            if is_alone { spanners[0].clone() } else { Spanner::side_by_side(&spanners, &options)? };
        if let Some(selection) = args.selection().filter(|&selection| spanner.selection() != Some(selection))
        {
            spanner = spanner.select(selection)?;
        }
        if args.circular && matches!(spanner.selection(), Some(Selection::Maximal | Selection::Disjoint)) {
            return Err(String::from(NO_FIRST_MATCH).into());
        }
        let mut circles = None;
        if args.circular && !args.dot {
            (spanner, circles) = Circles::new(&spanner, args.memory_limit)
                .map(|(spanner, circles)| (spanner, Some(circles)))?;
        }
        Ok(Self { spanner, patterns, circles })
    }

    /// What to tell a user whose pattern has a form that other engines read differently, and who has not selected.
    pub fn advice(&self, args: &Args) -> Option<&'static str> {
        let options = args.compile_options();
        self.texts().filter(|_| args.selection().is_none()).find_map(|text| Spanner::advice(text, &options))
    }

    fn texts(&self) -> impl Iterator<Item = &str> {
        self.patterns.iter().filter_map(|pattern| pattern.text.as_deref())
    }
}

impl Pattern {
    fn new(name: Vec<u8>, text: Option<String>, spanner: &Spanner) -> Self {
        Self { name, text, variables: spanner.variable_names().map(String::from).collect() }
    }
}

/// Returns the pattern with the `prefix`, and its spanner.
fn compile(pattern: &[u8], prefix: &str, options: &CompileOptions) -> Result<(String, Spanner), Fault> {
    let text = str::from_utf8(pattern).map_err(|error| {
        let message = r"the pattern is not UTF-8; to match a byte, write it like \xE9 and pass --bytes";
        Fault::in_pattern(message.into(), pattern, Some(error.valid_up_to()))
    })?;
    let text = [prefix, text].concat();
    let error = match Spanner::with_options(&text, options) {
        Ok(spanner) => return Ok((text, spanner)),
        Err(error) => error,
    };
    let mut message = explain(&error);
    if hint::looks_like_prosite(&text, options) {
        message = format!("{message}; {}", hint::PROSITE);
    }
    Err(Fault::in_pattern(
        message,
        pattern,
        error.offset().and_then(|offset| offset.checked_sub(prefix.len())),
    ))
}

/// Why the `spanner` of a pattern cannot be searched for as the flags ask.
fn obstacle(spanner: &Spanner, args: &Args, is_alone: bool) -> Option<&'static str> {
    match (spanner.selection(), args.selection()) {
        (Some(_), _) if !is_alone => {
            Some("one of several patterns cannot have a selection of its own; select among all with --select")
        }
        (Some(own), Some(asked)) if own != asked => {
            Some("the pattern has another selection than --select; give one")
        }
        _ if spanner.may_set_no_variable() && (args.bed || !is_alone) => Some(
            "the pattern can match with no variable set, which says neither where nor which pattern matched; \
             put all of it in a named group",
        ),
        _ => None,
    }
}

fn dictionary(path: &Path, args: &Args, options: &CompileOptions) -> Result<(Pattern, Spanner), Fault> {
    let spanner =
        Spanner::dictionary(WORD_VARIABLE, list::words(path, args.bytes)?, args.whole_words, options)?;
    Ok((Pattern::new(input::name(path).into(), None, &spanner), spanner))
}
