//! The flags. Their doc comments are the text of `--help`.

mod values;

use std::env;
use std::ffi::OsString;
use std::num::NonZero;
use std::path::PathBuf;

use clap::{ArgGroup, Parser};
use encoding_rs::Encoding;
use spanex::{Algorithm, CompileOptions, Selection};

use self::values::{AlgorithmName, Policy, Strands, When, parse_encoding, parse_size, parse_threads};
use crate::input::{Decoding, Split, Strand};
use crate::manual::Generated;
use crate::output::{Style, printable};

const AFTER_HELP: &str = "\
Each line is a mapping: for each variable NAME=START-END, a tab and its text.
Offsets count the bytes of the document in UTF-8, from 0, and leave out END.
The exit status is 0 with a mapping, 1 with none, and 2 after an error.

Examples:
  spanex '\\b(?<key>\\w+)=(?<value>\\w+)\\b' settings.ini
  spanex --fasta --count 'TTAC.{0,1000}CACC' genome.fa
  spanex --fasta --iupac --strand both --bed -f motifs.fa genome.fa.gz";

const USAGE: &str = "\
spanex [OPTIONS] <PATTERN> [FILE]...
       spanex [OPTIONS] <-e PATTERN | -f FILE | --words FILE>... [FILE]...";

/// Prints every match of a pattern: overlapping ones, and each assignment of its variables
#[derive(Clone, Parser)]
#[command(name = "spanex", version, after_help = AFTER_HELP, override_usage = USAGE, args_override_self = true)]
#[command(group = ArgGroup::new("split"), group = ArgGroup::new("format"))]
pub struct Args {
    /// A regular expression, whose named groups are the variables
    #[arg(required_unless_present_any = ["patterns", "pattern_files", "word_files", "generate"])]
    pub pattern: Option<OsString>,
    /// The files to search, which may be gzipped; standard input for none, or for -
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,

    /// Search for PATTERN; give it again for more
    #[arg(short = 'e', long = "regexp", help_heading = "Pattern", value_name = "PATTERN")]
    #[arg(allow_hyphen_values = true)]
    pub patterns: Vec<OsString>,
    /// Search for the patterns in FILE: one a line, or FASTA
    #[arg(short = 'f', long = "file", help_heading = "Pattern", value_name = "FILE")]
    pub pattern_files: Vec<PathBuf>,
    /// Search for each line of FILE as plain text
    #[arg(long = "words", help_heading = "Pattern", value_name = "FILE")]
    #[arg(conflicts_with_all = ["iupac", "prosite", "mismatches"])]
    pub word_files: Vec<PathBuf>,
    /// Find only the --words that have \b at both ends
    #[arg(long, help_heading = "Pattern", requires = "word_files")]
    pub whole_words: bool,
    /// Keep only the longest, shortest, maximal, minimal or disjoint matches
    #[arg(
        long,
        help_heading = "Pattern",
        value_name = "POLICY",
        ignore_case = true,
        hide_possible_values = true
    )]
    select: Option<Policy>,
    /// Match letters in either case
    #[arg(short, long, help_heading = "Pattern")]
    pub ignore_case: bool,
    /// Match bytes, not characters, and read the input as it is
    #[arg(long, help_heading = "Pattern")]
    pub bytes: bool,

    /// Search each line as a document
    #[arg(long, help_heading = "Input", group = "split")]
    lines: bool,
    /// Search each FASTA record as a document
    #[arg(long, help_heading = "Input", group = "split")]
    fasta: bool,
    /// Search the sequence of each FASTQ record as a document
    #[arg(long, help_heading = "Input", group = "split")]
    fastq: bool,
    /// Decode the input from NAME, such as latin1 or shift_jis
    #[arg(long, help_heading = "Input", value_name = "NAME", value_parser = parse_encoding)]
    encoding: Option<&'static Encoding>,

    /// Read N, R, Y and so on as nucleotide codes, like (*IUPAC)
    #[arg(long, help_heading = "Sequences")]
    iupac: bool,
    /// Read patterns in PROSITE's syntax, like (*PROSITE)
    #[arg(long, help_heading = "Sequences")]
    prosite: bool,
    /// Allow up to K wrong letters, like (*MISMATCHES=K)
    #[arg(long, help_heading = "Sequences", value_name = "K")]
    mismatches: Option<u32>,
    /// Search both strands, or only plus or minus
    #[arg(long, help_heading = "Sequences", value_name = "WHICH", hide_possible_values = true)]
    strand: Option<Strands>,
    /// Let a match cross from the end of a sequence to its start
    #[arg(long, help_heading = "Sequences", requires = "split")]
    pub circular: bool,

    /// Print JSON Lines
    #[arg(long, help_heading = "Output", group = "format")]
    json: bool,
    /// Print a table with a header row
    #[arg(long, help_heading = "Output", group = "format")]
    tsv: bool,
    /// Print BED6
    #[arg(long, help_heading = "Output", group = "format", conflicts_with_all = ["count", "count_each"])]
    pub bed: bool,
    /// Print only the number of mappings in each file
    #[arg(short, long, help_heading = "Output")]
    count: bool,
    /// Print only the number of mappings in each line or record
    #[arg(long, help_heading = "Output", requires = "split", conflicts_with_all = ["count", "limit"])]
    count_each: bool,
    /// Print nothing, and stop at the first match
    #[arg(short, long, help_heading = "Output")]
    pub quiet: bool,
    /// Stop after N mappings in all
    #[arg(long, help_heading = "Output", value_name = "N")]
    pub limit: Option<u64>,
    /// Print the file name, even for one file
    #[arg(short = 'H', long, help_heading = "Output", overrides_with = "no_filename")]
    with_filename: bool,
    /// Never print the file name
    #[arg(long, help_heading = "Output")]
    no_filename: bool,
    /// Use colour: auto (on a terminal), always or never
    #[arg(long, help_heading = "Output", value_name = "WHEN")]
    #[arg(default_value = "auto", hide_default_value = true, hide_possible_values = true)]
    color: When,
    /// Print sizes and times to standard error
    #[arg(long, help_heading = "Output")]
    pub stats: bool,
    /// Print the automaton as Graphviz DOT, and search nothing
    #[arg(long, help_heading = "Output")]
    #[arg(conflicts_with_all = ["files", "format", "count", "count_each", "quiet", "limit", "stats"])]
    pub dot: bool,
    /// Print how the first file would be searched, and search nothing
    #[arg(long, help_heading = "Output")]
    #[arg(conflicts_with_all = ["dot", "format", "count", "count_each", "quiet", "limit", "stats"])]
    pub explain: bool,
    /// Print the man page, or completions: man, bash, zsh or fish
    #[arg(long, help_heading = "Output", value_name = "KIND", exclusive = true, hide_possible_values = true)]
    pub generate: Option<Generated>,

    /// Search on N threads; the default is one for each core
    #[arg(short = 'j', long, help_heading = "Engine", value_name = "N", value_parser = parse_threads)]
    threads: Option<NonZero<usize>>,
    /// Build the index by auto (the default) or matrix
    #[arg(long, help_heading = "Engine", value_name = "NAME")]
    #[arg(default_value = "auto", hide_default_value = true, hide_possible_values = true)]
    algorithm: AlgorithmName,
    /// The most memory for one search, such as 500M or 16G
    #[arg(long, help_heading = "Engine", value_name = "SIZE", value_parser = parse_size)]
    pub memory_limit: Option<usize>,
    /// The largest automaton, in states, transitions and ranges
    #[arg(long, help_heading = "Engine", value_name = "N")]
    size_limit: Option<usize>,
    /// The deepest that the pattern may nest
    #[arg(long, help_heading = "Engine", value_name = "N")]
    nesting_limit: Option<usize>,
    /// The most variables that the pattern may have
    #[arg(long, help_heading = "Engine", value_name = "N")]
    variable_limit: Option<usize>,
}

/// What is printed.
#[derive(Clone, Copy, PartialEq)]
pub enum Report {
    Mappings,
    FileCounts,
    DocumentCounts,
    Nothing,
}

impl Args {
    pub fn from_command_line() -> Result<Self, clap::Error> {
        let mut args = Self::try_parse().map_err(|error| {
            // clap quotes arguments as they are, and a glob can put any file name among them. Their
            // escaped forms are just as wrong, and give a message that is safe to show.
            let escaped = env::args_os().map(|argument| printable(argument.as_encoded_bytes()));
            Self::try_parse_from(escaped).err().unwrap_or_else(|| clap::Error::new(error.kind()))
        })?;
        if args.patterns.len() + args.pattern_files.len() + args.word_files.len() > 0 {
            args.files.splice(..0, args.pattern.take().map(PathBuf::from));
        }
        Ok(args)
    }

    /// The options that flags put before each pattern.
    pub fn pattern_prefix(&self) -> String {
        let mismatches = self.mismatches.map(|count| format!("(*MISMATCHES={count})"));
        let options =
            [self.iupac.then_some("(*IUPAC)"), self.prosite.then_some("(*PROSITE)"), mismatches.as_deref()];
        options.into_iter().flatten().collect()
    }

    pub fn selection(&self) -> Option<Selection> {
        self.select.map(|policy| match policy {
            Policy::Longest => Selection::Longest,
            Policy::Shortest => Selection::Shortest,
            Policy::Maximal => Selection::Maximal,
            Policy::Minimal => Selection::Minimal,
            Policy::Disjoint => Selection::Disjoint,
        })
    }

    pub fn compile_options(&self) -> CompileOptions {
        // The size limit bounds the work, however long a pattern is.
        let mut options = CompileOptions::new()
            .case_insensitive(self.ignore_case)
            .bytes(self.bytes)
            .within_lines(self.split() != Split::Whole && !self.dot)
            .without_ends(self.circular && !self.dot)
            .pattern_limit(usize::MAX);
        if let Some(size) = self.size_limit {
            options = options.size_limit(size);
        }
        if let Some(depth) = self.nesting_limit {
            options = options.nesting_limit(depth);
        }
        if let Some(variables) = self.variable_limit {
            options = options.variable_limit(variables);
        }
        options
    }

    pub fn algorithm(&self) -> Algorithm {
        match self.algorithm {
            AlgorithmName::Auto => Algorithm::Auto,
            AlgorithmName::Matrix => Algorithm::Matrix,
        }
    }

    /// A search that may stop early, or that is being measured, takes one thread.
    pub fn threads(&self) -> usize {
        let threads = self.threads.or_else(|| std::thread::available_parallelism().ok());
        // Under a small limit, whether a search fits would depend on where the text is cut.
        let is_tight = self.memory_limit.is_some_and(|bytes| bytes < 16 << 20);
        if self.quiet || self.limit.is_some() || self.stats || is_tight {
            1
        } else {
            threads.map_or(1, NonZero::get)
        }
    }

    pub fn decoding(&self) -> Decoding {
        match self.encoding {
            Some(encoding) => Decoding::Named(encoding),
            None if self.bytes => Decoding::Raw,
            None => Decoding::Detect,
        }
    }

    pub fn split(&self) -> Split {
        match (self.lines, self.fasta, self.fastq) {
            (true, ..) => Split::Lines,
            (_, true, _) => Split::Fasta,
            (.., true) => Split::Fastq,
            _ => Split::Whole,
        }
    }

    /// What to tell a user who gave a flag for sequences, but not the format of a file that has this `start`.
    pub fn forgotten_format(&self, start: &[u8]) -> Option<String> {
        let (format, flag) = match start.first()? {
            b'>' => ("FASTA", "--fasta"),
            b'@' => ("FASTQ", "--fastq"),
            _ => return None,
        };
        let is_for_sequences =
            self.iupac || self.prosite || self.bed || self.strand.is_some() || self.circular;
        (is_for_sequences && !self.split().has_records()).then(|| {
            format!("it looks like {format}, but is searched as plain text, headers and all; pass {flag}")
        })
    }

    pub fn strands(&self) -> &'static [Strand] {
        match self.strand {
            None | Some(Strands::Plus) => &[Strand::Plus],
            Some(Strands::Minus) => &[Strand::Minus],
            Some(Strands::Both) => &[Strand::Plus, Strand::Minus],
        }
    }

    pub fn report(&self) -> Report {
        match (self.quiet, self.count, self.count_each) {
            (true, ..) => Report::Nothing,
            (_, true, _) => Report::FileCounts,
            (.., true) => Report::DocumentCounts,
            _ => Report::Mappings,
        }
    }

    /// JSON and TSV keep one shape however many files there are. BED has one column to say where a match is.
    pub fn shows_file_names(&self) -> bool {
        if self.bed {
            return self.split() == Split::Whole;
        }
        !self.no_filename && (self.with_filename || self.json || self.tsv || self.files.len() > 1)
    }

    pub fn shows_strands(&self) -> bool {
        self.strand.is_some()
    }

    /// The shape of the output does not depend on how many patterns a file has.
    pub fn shows_patterns(&self) -> bool {
        !self.pattern_files.is_empty() || self.patterns.len() + self.word_files.len() > 1
    }

    pub fn style(&self, on_terminal: bool) -> Style {
        let allows_color = || env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
        match self.color {
            _ if self.json => Style::Json,
            _ if self.tsv => Style::Tsv,
            _ if self.bed => Style::Bed,
            When::Auto if on_terminal && allows_color() => Style::Color,
            When::Always => Style::Color,
            When::Auto | When::Never => Style::Plain,
        }
    }
}
