//! The value of one cell. What could be read in two ways is refused.

use plcbip_components::types::TimeKind;
use plcbip_components::{Type, Word, literal};

use super::sheet::Sheet;

const MARKS: [char; 2] = ['.', ','];

/// How a file writes its numbers.
pub struct Notation {
    /// The mark that is surely the decimal one, even before exactly three digits.
    decimal: Option<char>,
}

impl Notation {
    /// The cells at `positions` decide. If none shows its decimal mark, the separator does.
    pub fn of(sheet: &Sheet, positions: &[usize]) -> Notation {
        let mut is_shown = [false; 2];
        for row in sheet.rows().flatten() {
            for text in positions.iter().map(|position| row.cells[*position].trim()) {
                if !could_be_thousands(text) && !text.contains('#') {
                    is_shown = [0, 1].map(|mark| is_shown[mark] || text.contains(MARKS[mark]));
                }
            }
        }
        let decimal = match (is_shown, sheet.separator) {
            ([true, false], _) | ([false, false], b',') => Some('.'),
            ([false, true], _) | ([false, false], b';') => Some(','),
            _ => None,
        };
        Notation { decimal }
    }

    /// The error is the cause, as a phrase.
    pub fn value(&self, text: &str, ty: &Type) -> Result<Word, String> {
        if !is_numeric(ty) {
            return literal::parse(ty, text).ok_or_else(|| refusal(text, ty));
        }
        let has_decimal_mark = self.decimal.is_some_and(|mark| text.contains(mark));
        if could_be_thousands(text) && !has_decimal_mark {
            let whole = text.replace(MARKS, "");
            return Err(format!(
                "`{text}` is ambiguous, as its mark could set off thousands: \
                 write `{whole}`, or `{text}0` for the fraction"
            ));
        }
        if text.matches(MARKS).count() > 1 {
            return Err(format!("`{text}` has a thousands separator: save the file without them"));
        }
        literal::parse(ty, &text.replace(',', ".")).ok_or_else(|| refusal(text, ty))
    }
}

pub fn is_numeric(ty: &Type) -> bool {
    use TimeKind::{Duration, LongDuration};
    matches!(ty, Type::Integer(_) | Type::Bits(_) | Type::Real(_) | Type::Subrange(_))
        || matches!(ty, Type::Time(Duration | LongDuration))
}

pub fn string(text: &str, capacity: u32) -> Result<Vec<Word>, String> {
    let bytes: Vec<u8> = (text.chars().map(u8::try_from).collect::<Result<_, _>>())
        .map_err(|_| format!("`{text}` has a character that a STRING cannot hold"))?;
    if bytes.len() > capacity as usize {
        return Err(format!("`{text}` is longer than {capacity} characters"));
    }
    Ok(literal::string_words(&bytes, capacity))
}

/// Whether it is like `1.234` or `-12,500`.
fn could_be_thousands(text: &str) -> bool {
    let is_digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
    text.trim_start_matches(['-', '+']).split_once(MARKS).is_some_and(|(head, tail)| {
        let is_group = (1..=3).contains(&head.len()) && !head.starts_with('0');
        is_group && tail.len() == 3 && is_digits(head) && is_digits(tail)
    })
}

fn refusal(text: &str, ty: &Type) -> String {
    let expected = match ty {
        Type::Bool => ": write 0, 1, TRUE or FALSE".to_owned(),
        Type::Integer(scalar) | Type::Bits(scalar) => {
            format!(", which holds whole numbers from {} to {}", scalar.min(), scalar.max())
        }
        Type::Time(TimeKind::Duration) => ": write a number of milliseconds".to_owned(),
        _ => String::new(),
    };
    format!("`{text}` is not a value of {ty}{expected}")
}
