//! Level sets and reachability matrices, as bits.
//!
//! A level set has a bit for each vertex of a level. A matrix between two levels has a row for each vertex of the
//! earlier level, and the row is the set of later vertices that this vertex reaches. So the product of a set and a
//! matrix is a union of rows: with the rows {0}, {0, 2} and {1}, the set {1, 2} leads to {0, 1, 2}.
//!
//! Every set and row is padded with zeros to whole words. A union is then a loop over words, and a matrix
//! can be read in place from the words of an interned table.

use bitvec::prelude::{BitSlice, BitVec};

use crate::util::bits::ones;
use crate::util::{Meter, Metered, Stop};

const WORD_BITS: usize = u32::BITS as usize;

/// The number of words in a set of a level with `width` vertices.
#[inline]
pub(super) fn word_count(width: usize) -> usize {
    width.div_ceil(WORD_BITS)
}

/// A view of a set of vertices of one level.
///
/// It borrows words and not a [`BitSlice`], because getting the words back from a `BitSlice` costs more
/// than a whole union does in the usual level of one word.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LevelSet<'a>(&'a [u32]);

impl<'a> LevelSet<'a> {
    #[inline]
    pub fn new(words: &'a [u32]) -> Self {
        Self(words)
    }

    #[inline]
    pub fn words(self) -> &'a [u32] {
        self.0
    }

    #[inline]
    pub fn contains(self, vertex: usize) -> bool {
        BitSlice::<u32>::from_slice(self.0)[vertex]
    }

    /// The vertices in ascending order.
    #[inline]
    pub fn members(self) -> impl Iterator<Item = usize> + 'a {
        let words = self.0.iter().enumerate();
        words.flat_map(|(index, &word)| ones(word.into()).map(move |bit| WORD_BITS * index + bit))
    }
}

/// An owned [`LevelSet`].
#[derive(Debug, Default)]
pub(crate) struct LevelSetBuf(BitVec<u32>);

impl From<LevelSet<'_>> for LevelSetBuf {
    fn from(set: LevelSet) -> Self {
        Self(BitVec::from_slice(set.0))
    }
}

impl LevelSetBuf {
    #[inline]
    pub fn view(&self) -> LevelSet<'_> {
        LevelSet(self.0.as_raw_slice())
    }

    pub fn copy_from(&mut self, set: LevelSet) {
        self.reset(WORD_BITS * set.0.len());
        self.0.as_raw_mut_slice().copy_from_slice(set.0);
    }

    /// Makes this the empty set of a level with `width` vertices.
    #[inline]
    pub(super) fn reset(&mut self, width: usize) {
        let len = WORD_BITS * word_count(width);
        if self.0.len() != len {
            self.0.resize(len, false);
        }
        self.0.as_raw_mut_slice().fill(0);
    }

    /// Returns whether `vertex` is new.
    #[inline]
    pub(super) fn insert(&mut self, vertex: usize) -> bool {
        !self.0.replace(vertex, true)
    }
}

/// A view of a matrix whose rows lie end to end.
#[derive(Clone, Copy, Debug)]
pub(super) struct BitMatrix<'a> {
    words: &'a [u32],
    /// The number of columns.
    width: usize,
}

impl<'a> BitMatrix<'a> {
    pub fn new(words: &'a [u32], width: usize) -> Self {
        Self { words, width }
    }

    pub fn words(self) -> &'a [u32] {
        self.words
    }

    pub fn width(self) -> usize {
        self.width
    }

    /// The number of rows. It is wrong for a jump matrix, whose `words` run on into the matrices after it.
    pub fn height(self) -> usize {
        self.words.len() / word_count(self.width)
    }

    #[inline(always)]
    pub fn row(self, row: usize) -> LevelSet<'a> {
        let stride = word_count(self.width);
        LevelSet(&self.words[row * stride..][..stride])
    }

    /// Sets `union` to the union of `rows`.
    #[inline]
    pub fn unite_rows(self, rows: impl Iterator<Item = usize>, union: &mut LevelSetBuf) {
        union.reset(self.width);
        self.add_rows(rows, union.0.as_raw_mut_slice());
    }

    /// Adds `rows` to the set whose words are `union`.
    #[inline(always)]
    pub fn add_rows(self, rows: impl Iterator<Item = usize>, union: &mut [u32]) {
        let stride = union.len();
        debug_assert_eq!(stride, word_count(self.width));
        let rows = rows.map(|row| &self.words[row * stride..][..stride]);
        rows.for_each(|row| union.iter_mut().zip(row).for_each(|(word, added)| *word |= added));
    }
}

/// An owned [`BitMatrix`], whose memory is metered and used again.
#[derive(Debug, Default)]
pub(super) struct BitMatrixBuf {
    /// The rows, and then whatever a larger matrix left.
    bits: BitVec<u32>,
    height: usize,
    width: usize,
}

impl BitMatrixBuf {
    #[inline]
    pub fn view(&self) -> BitMatrix<'_> {
        BitMatrix::new(&self.bits.as_raw_slice()[..self.height * word_count(self.width)], self.width)
    }

    /// Makes this a matrix of zeros.
    #[inline]
    pub fn reset(&mut self, height: usize, width: usize, meter: &mut Meter) -> Metered {
        let len = height.saturating_mul(word_count(width));
        if len > self.bits.as_raw_slice().len() {
            self.grow(len, meter)?;
        }
        self.bits.as_raw_mut_slice()[..len].fill(0);
        (self.height, self.width) = (height, width);
        Ok(())
    }

    /// A `BitVec` cannot report a refused allocation, so the words grow as a vector.
    #[cold]
    fn grow(&mut self, len: usize, meter: &mut Meter) -> Metered {
        let mut words = std::mem::take(&mut self.bits).into_vec();
        meter.lengthen(&mut words, len, 0)?;
        self.bits = BitVec::try_from_vec(words).map_err(|_| Stop::TableFull)?;
        Ok(())
    }

    /// Makes this the matrix in which each of `width` vertices reaches only itself.
    pub fn set_identity(&mut self, width: usize, meter: &mut Meter) -> Metered {
        self.reset(width, width, meter)?;
        let (stride, words) = (word_count(width), self.bits.as_raw_mut_slice());
        for vertex in 0..width {
            words[vertex * stride + vertex / WORD_BITS] = 1 << (vertex % WORD_BITS);
        }
        Ok(())
    }

    /// Makes this the product of `left`, which has `rows` rows, with `right`.
    pub fn set_product(&mut self, rows: usize, [left, right]: [BitMatrix; 2], meter: &mut Meter) -> Metered {
        self.reset(rows, right.width, meter)?;
        let stride = word_count(right.width);
        let product = self.bits.as_raw_mut_slice();
        // Most levels have at most 32 vertices, and a row of one word needs no inner loops.
        if stride == 1 && left.width <= WORD_BITS {
            for (product, &row) in product.iter_mut().zip(&left.words[..rows]) {
                *product = ones(row.into()).fold(0, |union, vertex| union | right.words[vertex]);
            }
            return Ok(());
        }
        for row in 0..rows {
            right.add_rows(left.row(row).members(), &mut product[row * stride..][..stride]);
        }
        Ok(())
    }

    #[inline]
    pub fn insert(&mut self, row: usize, column: usize) {
        self.bits.set(row * WORD_BITS * word_count(self.width) + column, true);
    }

    /// Adds the row `from` to the row `to`, and returns whether `to` gained a member.
    #[inline]
    pub fn add_row(&mut self, from: usize, to: usize) -> bool {
        let (stride, words) = (word_count(self.width), self.bits.as_raw_mut_slice());
        let mut gained = 0;
        for index in 0..stride {
            let added = words[from * stride + index];
            gained |= added & !words[to * stride + index];
            words[to * stride + index] |= added;
        }
        gained != 0
    }
}
