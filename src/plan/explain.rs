//! Describes a plan in plain English, for `spanex --explain`.

use super::net::{Condition, Label, Net, Ticks, Unrolled};
use super::{Assertions, Clue, Guide, Method, NormalForm, Plan, Sample};
use crate::automaton::Automaton;
use crate::options::Selection;
use crate::util::Tuning;
use crate::vector::Bank;

/// The most lines in one list.
const SHOWN: usize = 12;

/// Without a `sample`, it explains the plan for typical text.
pub(crate) fn explain(
    form: &NormalForm,
    automaton: &Automaton,
    net: &Net,
    has_program: bool,
    selection: Option<Selection>,
    sample: Option<Sample>,
    tuning: &Tuning,
) -> String {
    let source = if sample.is_some() { "a sample of this document" } else { "typical text" };
    let plan = Plan::new(net, &sample.unwrap_or_else(Sample::typical), Assertions::Used, tuning);
    let describe = |id| form.expression.describe(id, &automaton.variables, automaton.mode);

    let mut text = format!("The pattern, simplified:\n  {}\n", describe(form.expression.root));
    text += &format!("The search, planned for {source}:\n");
    text += &list("  ", plan.searches.iter().map(|search| describe_search(search, &plan, net)));
    if plan.byte_search.is_some() && has_program {
        text += "  look for those in the bytes themselves, where they are few\n";
    }
    text += "The scan, from what the search finds:\n";
    text += &list("  ", describe_moves(net, &plan).into_iter());
    if has_program {
        text += "In a short document and where few runs start, runs are followed one at a time instead.\n";
    }
    if let Some(selection) = selection {
        let selection = format!("{selection:?}").to_lowercase();
        text += &format!("Last, the index is trimmed to the {selection} extents.\n");
    }

    let unrolled = net.unrolled.iter().map(|&Unrolled { body, copies }| {
        let body = describe(body);
        format!("the group {body} is unrolled {copies} times, so time and memory grow with that bound")
    });
    let cycles = cycles(net).map(|moves| {
        format!(
            "a repeated group of {moves} parts is followed turn by turn, which is slow where it matches often"
        )
    });
    let matrix = (!net.has_ordered_markers).then(|| {
        "the variables can meet at one position in too many orders, so the slower matrix form builds the index"
            .into()
    });
    text + &list("warning: ", unrolled.chain(cycles).chain(matrix))
}

/// The first few of `items`, each on a line that starts with `lead`.
fn list(lead: &str, mut items: impl Iterator<Item = String>) -> String {
    let shown: String = items.by_ref().take(SHOWN).map(|item| format!("{lead}{item}\n")).collect();
    match items.count() {
        0 => shown,
        more => format!("{shown}{lead}and {more} more\n"),
    }
}

fn describe_search(search: &super::Search, plan: &Plan, net: &Net) -> String {
    let method = match &search.method {
        Method::Everywhere => "test every position, 64 at a time".into(),
        Method::Probes(Bank::Exact(bytes)) => {
            format!("compare {} of its bytes with vector instructions", bytes.len())
        }
        Method::Probes(Bank::Buckets(probes)) => {
            format!("look up {} of its letters with vector instructions", probes.len())
        }
        Method::Grams(grams) => {
            format!("hash {} letters at one position in {}", grams.shape.len, grams.shape.stride)
        }
    };
    let clues = search.outlines.iter().map(|outline| describe_clue(&plan.clues[outline.clue as usize], net));
    format!("{method}, to find\n{}", list("    ", clues).trim_end())
}

fn describe_clue(clue: &Clue, net: &Net) -> String {
    let (conditions, mut parts) = (&net.conditions, clue.parts.clone());
    // An assertion stands before the letter at its offset.
    parts.sort_by_key(|part| (part.offset, conditions.test(part.condition).is_some()));
    let (mut text, mut offset) = (String::new(), parts.first().map_or(0, |part| part.offset));
    for part in parts {
        text += &"·".repeat(part.offset.saturating_sub(offset));
        offset = part.offset;
        if let Condition::Assertion(assertion) = conditions.get(part.condition) {
            text += &assertion.describe();
        } else if let Condition::LookAround { .. } = conditions.get(part.condition) {
            text += "⟨look-around⟩";
        } else if let Some(class) = conditions.class(part.condition) {
            text += &class.describe(conditions.coding.alphabet.mode);
            offset += 1;
        }
    }
    match 1.0 / clue.rate {
        _ if text.is_empty() => "any position".into(),
        odds if odds < 1e6 => format!("{text}  (about 1 position in {odds:.0})"),
        _ => format!("{text}  (rare)"),
    }
}

fn describe_moves(net: &Net, plan: &Plan) -> Vec<String> {
    let (mut lines, mut steps, mut before_clues) = (Vec::new(), 0, 0);
    for (next, &guide) in net.moves.iter().zip(&plan.guides) {
        match next.label {
            Label::EMPTY | Label::Marker(_) | Label::SideFork | Label::SideJoin => continue,
            Label::Step { .. } => steps += 1,
            Label::Keywords(list) => {
                lines.push(format!("a list of {} words, in a trie", net.keyword_lists[list as usize].count));
            }
            Label::Repeat { repeat, ticks } => {
                let unit = match repeat.stride {
                    _ if Ticks::are_counted(ticks) => "copies of a group".into(),
                    _ if ticks.is_some() => "letters, with mismatches".into(),
                    1 => "letters".into(),
                    stride => format!("letters, {stride} at a time"),
                };
                lines.push(match repeat.max {
                    Some(max) => format!("a counted repeat of up to {max} more {unit}"),
                    None => format!("a repeat of any number of {unit}"),
                });
            }
        }
        before_clues += usize::from(guide == Guide::BeforeClue);
    }
    lines.sort();
    let counted = lines.chunk_by(|left, right| left == right).map(|same| match same.len() {
        1 => same[0].clone(),
        count => format!("{}, {count} times", same[0]),
    });
    let mut lines: Vec<_> = counted.collect();
    lines.insert(0, format!("parts of a fixed length: {steps}"));
    if before_clues > 0 {
        lines.insert(1, format!("parts that are read backward first: {before_clues}"));
    }
    lines
}

/// For each cycle, the number of its moves that are not empty.
fn cycles(net: &Net) -> impl Iterator<Item = usize> {
    let places = net.places.iter().zip(0..);
    let cycles = places.filter_map(|(place, id)| place.cycle.clone().filter(|cycle| cycle.start == id));
    cycles.map(|cycle| {
        let moves = cycle.flat_map(|place| net.moves_from(place));
        moves.filter(|(_, next)| net.is_on_cycle(next) && next.label != Label::EMPTY).count()
    })
}
