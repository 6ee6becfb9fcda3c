//! Tests that reach inside the engine: to shrink its thresholds, and to count its work.

mod bounds;
mod cases;
mod differential;
mod motifs;
mod plans;
mod streams;

/// Seeded numbers, for documents that are too long to be worth shrinking.
pub(crate) struct Random(pub u64);

impl Random {
    pub fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ self.0 >> 31).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        (mixed >> 33) as usize % bound
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    pub fn text(&mut self, letters: &str, len: usize) -> Vec<u8> {
        let letters: Vec<char> = letters.chars().collect();
        (0..len).map(|_| self.pick(&letters)).collect::<String>().into_bytes()
    }
}
