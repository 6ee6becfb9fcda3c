//! About the work that translating a leaf takes, judged before it is done.
//!
//! The unit is that of the size limit, and stands for about a tenth of a microsecond.

use std::convert::Infallible;

use regex_syntax::ast::{self, Ast, ClassSetItem};

/// Reading one of Unicode's tables.
const TABLE_COST: usize = 800;
/// About the most ranges that tables add to a class, however many they are.
const TABLE_RANGES: usize = 800;
/// Folding a set's case visits each of its characters, and a unit is this many.
const FOLDED_CHARACTERS: usize = 28;
const ALL_CHARACTERS: usize = 0x11_0000;
const WORD_CHARACTERS: usize = 150_000;
/// The ranges that a unit moves when one is inserted among them, and that it sorts for a union.
const MOVED_RANGES: usize = 1000;
const SORTED_RANGES: usize = 20;

/// What a class is made of.
#[derive(Default)]
struct Parts {
    ranges: usize,
    tables: usize,
    unions: usize,
    /// The sets that are folded one by one if case is ignored.
    folded: usize,
    /// At least as many as any of those sets has.
    characters: usize,
}

/// `folds` says that case is ignored, by Unicode's rules.
pub(super) fn cost(leaf: &Ast, folds: bool) -> usize {
    let Ok(Parts { ranges, tables, unions, folded, characters }) = ast::visit(leaf, Parts::default());
    let folded = if folds { folded } else { 0 };
    [
        tables.saturating_mul(TABLE_COST),
        folded.saturating_mul(characters.min(ALL_CHARACTERS)) / FOLDED_CHARACTERS,
        ranges.saturating_mul(ranges) / MOVED_RANGES,
        unions.saturating_mul(ranges + tables.min(1) * TABLE_RANGES) / SORTED_RANGES,
    ]
    .into_iter()
    .fold(0, usize::saturating_add)
}

impl Parts {
    fn add_perl(&mut self, class: &ast::ClassPerl) {
        self.tables += usize::from(class.kind != ast::ClassPerlKind::Space);
        self.add_characters(
            if class.kind == ast::ClassPerlKind::Word { WORD_CHARACTERS } else { 1000 },
            class.negated,
        );
    }

    fn add_characters(&mut self, count: usize, is_negated: bool) {
        self.characters = self.characters.saturating_add(if is_negated { ALL_CHARACTERS } else { count });
    }

    fn add_property(&mut self) {
        self.tables += 1;
        self.folded += 1;
        self.add_characters(ALL_CHARACTERS, false);
    }
}

impl ast::Visitor for Parts {
    type Output = Self;
    type Err = Infallible;

    fn visit_pre(&mut self, leaf: &Ast) -> Result<(), Infallible> {
        match leaf {
            Ast::ClassPerl(class) => self.add_perl(class),
            Ast::ClassUnicode(_) => self.add_property(),
            Ast::ClassBracketed(_) => self.folded += 1,
            _ => {}
        }
        Ok(())
    }

    fn visit_class_set_item_pre(&mut self, item: &ClassSetItem) -> Result<(), Infallible> {
        match item {
            ClassSetItem::Empty(_) | ClassSetItem::Union(_) => return Ok(()),
            ClassSetItem::Literal(_) | ClassSetItem::Range(_) => {
                self.ranges += 1;
                let width = if let ClassSetItem::Range(range) = item {
                    (range.start.c..range.end.c).count()
                } else {
                    0
                };
                self.add_characters(1 + width, false);
                return Ok(());
            }
            ClassSetItem::Ascii(class) => self.add_characters(128, class.negated),
            ClassSetItem::Perl(class) => self.add_perl(class),
            ClassSetItem::Unicode(_) => self.add_property(),
            ClassSetItem::Bracketed(class) => {
                self.folded += 1;
                self.add_characters(0, class.negated);
            }
        }
        self.unions += 1;
        Ok(())
    }

    fn visit_class_set_binary_op_pre(&mut self, _: &ast::ClassSetBinaryOp) -> Result<(), Infallible> {
        self.folded += 2;
        self.unions += 1;
        Ok(())
    }

    fn finish(self) -> Result<Self, Infallible> {
        Ok(self)
    }
}
