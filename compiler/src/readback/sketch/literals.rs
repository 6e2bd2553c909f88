//! Literals that are too long to show whole.

use lfvm_bytecode_format::domain::Value;

use super::ELLIPSIS;

/// A literal of this many characters is shown whole, however little room there is.
const SHORT: usize = 40;
/// The digits of a number of a greater [weight](Value::weight) take too long to find.
const HEAVIEST_NUMBER: usize = 1 << 14;

/// The two ends of a literal that has more than `room` characters.
pub(crate) fn abridged(value: &Value, room: usize) -> Option<String> {
    if matches!(value, Value::Number(_)) && value.weight() > HEAVIEST_NUMBER.max(room) {
        return Some(ELLIPSIS.into());
    }
    let (text, room) = (value.to_string(), room.max(SHORT));
    text.chars().nth(room)?;
    let half = (room - ELLIPSIS.len()) / 2;
    let (end, _) = text.char_indices().nth(half)?;
    let (start, _) = text.char_indices().nth_back(half - 1)?;
    Some([&text[..end], ELLIPSIS, &text[start..]].concat())
}
