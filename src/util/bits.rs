//! Sets of small numbers, packed in slices of words: level sets and the rows of matrices.

/// The words in a set of numbers below `width`.
pub fn words(width: usize) -> usize {
    width.div_ceil(32)
}

pub fn insert(set: &mut [u32], member: usize) {
    set[member / 32] |= 1 << (member % 32);
}

pub fn union(set: &mut [u32], other: &[u32]) {
    for (word, other) in set.iter_mut().zip(other) {
        *word |= other;
    }
}

/// The members in ascending order.
pub fn members(set: &[u32]) -> impl Iterator<Item = usize> + '_ {
    set.iter().enumerate().flat_map(|(index, &word)| ones(word.into()).map(move |bit| 32 * index + bit))
}

/// The numbers of the bits that are set in `word`, in ascending order.
pub fn ones(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (word != 0).then(|| word.trailing_zeros() as usize);
        word &= word.wrapping_sub(1);
        bit
    })
}

/// The numbers of the bits that are set in `word`, in descending order.
#[inline(always)]
pub fn ones_descending(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = word.checked_ilog2()?;
        word ^= 1 << bit;
        Some(bit as usize)
    })
}

/// Adds to `product` the rows of `matrix` that `vector` selects. A row is as long as `product`.
pub fn add_product(product: &mut [u32], vector: &[u32], matrix: &[u32]) {
    let words = product.len();
    for row in members(vector) {
        union(product, &matrix[row * words..][..words]);
    }
}
