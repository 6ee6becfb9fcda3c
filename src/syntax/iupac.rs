//! `(*IUPAC)`: the codes for nucleotides. It rewrites the letters of the parser's tree, so `[^R]` is all but A and G.

use regex_syntax::ast::{self, Ast, ClassSet, ClassSetItem, ClassSetRange, ClassSetUnion, Literal};

/// The letters of the text that `code` matches, in upper case. U is T, in the pattern and in the text.
fn bases(code: char) -> Option<&'static str> {
    Some(match code.to_ascii_uppercase() {
        'T' | 'U' => "TU",
        'R' => "AG",
        'Y' => "CTU",
        'S' => "CG",
        'W' => "ATU",
        'K' => "GTU",
        'M' => "AC",
        'B' => "CGTU",
        'D' => "AGTU",
        'H' => "ACTU",
        'V' => "ACG",
        'N' => "ACGTU",
        _ => return None,
    })
}

/// `leaf` with each of its ASCII letters replaced by the letters that it matches. `None` if it has none.
pub(super) fn expand(leaf: &Ast) -> Option<Ast> {
    let mut class = match leaf {
        Ast::Literal(literal) if literal.c.is_ascii_alphabetic() => {
            let kind = ClassSet::Item(ClassSetItem::Literal((**literal).clone()));
            ast::ClassBracketed { span: literal.span, negated: false, kind }
        }
        Ast::ClassBracketed(class) => (**class).clone(),
        _ => return None,
    };
    let mut pending = vec![Part::Set(&mut class.kind)];
    while let Some(part) = pending.pop() {
        match part {
            Part::Set(ClassSet::BinaryOp(both)) => {
                pending.extend([Part::Set(&mut both.lhs), Part::Set(&mut both.rhs)])
            }
            Part::Set(ClassSet::Item(item)) | Part::Item(item) => match item {
                ClassSetItem::Bracketed(inner) => pending.push(Part::Set(&mut inner.kind)),
                ClassSetItem::Union(union) => pending.extend(union.items.iter_mut().map(Part::Item)),
                ClassSetItem::Literal(literal) => *item = members(literal, literal),
                ClassSetItem::Range(range) => *item = members(&range.start, &range.end),
                _ => {}
            },
        }
    }
    Some(Ast::class_bracketed(class))
}

enum Part<'a> {
    Set(&'a mut ClassSet),
    Item(&'a mut ClassSetItem),
}

/// What the letters from `first` to `last` match.
fn members(first: &Literal, last: &Literal) -> ClassSetItem {
    let (span, mut items) = (first.span, Vec::new());
    let literal = |c: char| Literal { c, kind: ast::LiteralKind::Verbatim, span };
    for code in first.c..=last.c.min('\x7F') {
        for letter in bases(code).map_or(vec![code], |bases| bases.chars().collect()) {
            let cases = [letter.to_ascii_uppercase(), letter.to_ascii_lowercase()];
            items.extend(cases.map(|case| ClassSetItem::Literal(literal(case))));
        }
    }
    if !last.c.is_ascii() {
        let start = if first.c.is_ascii() { Literal { c: '\u{80}', ..last.clone() } } else { first.clone() };
        items.push(ClassSetItem::Range(ClassSetRange { span, start, end: last.clone() }));
    }
    ClassSetItem::Union(ClassSetUnion { span, items })
}
