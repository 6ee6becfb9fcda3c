use super::*;
pub(crate) fn explain(
    _: &NormalForm,
    _: &crate::automaton::Automaton,
    _: &Net,
    _: Option<Sample>,
    _: &Tuning,
) -> String {
    String::new()
}
