//! What `--stats` measures.

use std::time::Duration;

use spanex::IndexStats;

#[derive(Default)]
pub struct Stats {
    pub documents: u64,
    pub document_bytes: u64,
    /// Wide, as each file may have a count that just fits 64 bits.
    pub mappings: u128,
    /// The documents that were indexed, and those of them that took the matrix form.
    pub indexes: u64,
    pub matrix_indexes: u64,
    levels: u64,
    width: u64,
    index_bytes: usize,
    pub index_time: Duration,
}

impl Stats {
    /// Adds the measures of some mappings that were held at once.
    pub fn add_index(&mut self, stats: IndexStats) {
        self.levels += stats.levels;
        self.width = self.width.max(stats.width);
        self.index_bytes = self.index_bytes.max(stats.bytes);
    }

    pub fn summary(&self, compile_time: Duration, total_time: Duration) -> String {
        let form = match (self.indexes.saturating_sub(self.matrix_indexes), self.matrix_indexes) {
            (0, 0) => "none".into(),
            (_, 0) => "graph".into(),
            (0, _) => "matrix".into(),
            (graphs, matrices) => format!("{graphs} graph, {matrices} matrix"),
        };
        let seconds = |time: Duration| format!("{:.6}", time.as_secs_f64());
        let rows = [
            ("documents", self.documents.to_string()),
            ("document bytes", self.document_bytes.to_string()),
            ("mappings", self.mappings.to_string()),
            ("index form", form),
            ("index levels", self.levels.to_string()),
            ("index width", self.width.to_string()),
            ("index bytes", self.index_bytes.to_string()),
            ("compile seconds", seconds(compile_time)),
            ("index seconds", seconds(self.index_time)),
            ("total seconds", seconds(total_time)),
        ];
        rows.map(|(name, value)| format!("{name}: {value}\n")).concat()
    }
}
