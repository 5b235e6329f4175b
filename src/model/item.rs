//! An item as a reader builds it, and the one rule for fitting a source's values into a row.

use super::{Cents, Date, Field, Row, Text};

/// What sort of item it is. COF has no field for this, so it travels in a comment.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Kind {
    #[default]
    Check,
    Return,
    Credit,
}

impl Kind {
    /// Every kind, in the order of their numbers.
    pub const ALL: [Self; 3] = [Self::Check, Self::Return, Self::Credit];

    /// `check`, `return` or `credit`.
    pub fn name(self) -> &'static str {
        ["check", "return", "credit"][self as usize]
    }
}

/// One check, return or credit, without its views. Readers reuse one value for all their items.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Item {
    pub row: Row,
    pub kind: Kind,
    /// Where the item starts in its source.
    pub offset: u64,
    notes: String,
    warnings: Vec<String>,
}

impl Item {
    /// Forgets everything, and starts the item that lies at `offset`.
    pub fn start(&mut self, kind: Kind, offset: u64) {
        (self.row, self.kind, self.offset) = (Row::default(), kind, offset);
        self.notes.clear();
        self.warnings.clear();
    }

    /// The item's comment lines, each printable ASCII and ended by `\n`.
    pub fn notes(&self) -> &str {
        &self.notes
    }

    /// What [`set`](Self::set) had to change. The texts name fields, never their values.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Adds a comment line. A byte that is not printable ASCII is written as `\xNN`.
    pub fn note(&mut self, line: &[u8]) {
        for &byte in line {
            match byte {
                b' '..=b'~' => self.notes.push(byte.into()),
                _ => self.notes.push_str(&format!("\\x{byte:02X}")),
            }
        }
        self.notes.push('\n');
    }

    /// Sets a field from a source's text: digits, cents for the amount, YYYYMMDD for a date.
    ///
    /// A blank value is 0. A value that is cut or zeroed leaves a warning, and its original in a note.
    #[inline]
    pub fn set(&mut self, field: Field, text: &[u8]) {
        let text = text.trim_ascii();
        let row = &mut self.row;
        let width = field.width();
        let change = match field {
            Field::Sequence => number(text, width, |n| row.sequence = n),
            Field::CaptureSite => number(text, width, |n| row.capture_site = n as u32),
            Field::ProcessDate => date(text, &mut row.process_date),
            Field::CaptureDate => date(text, &mut row.capture_date),
            Field::Routing => number(text, width, |n| row.routing = n as u32),
            Field::Account => characters(text, &mut row.account),
            Field::Check => number(text, width, |n| row.check = n as u32),
            Field::ProcessControl => number(text, width, |n| row.process_control = n as u32),
            Field::AuxOnUs => characters(text, &mut row.aux_on_us),
            Field::Epc => number(text, width, |n| row.epc = n as u8),
            Field::Amount => amount(text, &mut row.amount),
        };
        if let Some(change) = change {
            self.misfit(field, text, change);
        }
    }

    /// The source's value of a field that was cut or zeroed, found in an item's notes.
    pub fn original(notes: &str, field: Field) -> Option<&str> {
        notes
            .lines()
            .find_map(|line| line.strip_prefix("Original ")?.strip_prefix(field.name())?.strip_prefix(": "))
    }

    #[cold]
    fn misfit(&mut self, field: Field, original: &[u8], change: &str) {
        let name = field.name();
        self.note(&[b"Original ", name.as_bytes(), b": ", original].concat());
        self.warnings.push(format!("{name} {change}; the original is in the item's comment"));
    }
}

/// What had to be done to a value, if anything.
type Change = Option<&'static str>;

const CUT: &str = "is too long for COF and keeps its rightmost characters";
const NOT_A_NUMBER: &str = "is not a readable number and becomes 0";

#[inline]
fn number(text: &[u8], width: usize, store: impl FnOnce(u64)) -> Change {
    let limit = 10u64.pow(width as u32);
    let (mut value, mut change) = (0, None);
    for &byte in text {
        match byte {
            b'0'..=b'9' => value = value * 10 + u64::from(byte - b'0'),
            b'-' | b' ' => {}
            _ => {
                store(0);
                return Some(NOT_A_NUMBER);
            }
        }
        if value >= limit {
            (value, change) = (value % limit, Some(CUT));
        }
    }
    store(value);
    change
}

/// Part of an amount is a wrong amount, and so is one that lost its sign or a digit.
fn amount(text: &[u8], to: &mut Cents) -> Change {
    let change = if text.iter().all(u8::is_ascii_digit) {
        number(text, Field::Amount.width(), |n| *to = Cents(n))
            .and(Some("is too large for COF and becomes 0"))
    } else {
        Some(NOT_A_NUMBER)
    };
    if change.is_some() {
        *to = Cents(0);
    }
    change
}

fn date(text: &[u8], to: &mut Date) -> Change {
    *to = Date::from_digits(text).unwrap_or_default();
    (to.known().is_none() && text.iter().any(|&byte| byte != b'0')).then_some("is not a date and becomes 0")
}

fn characters<const N: usize>(text: &[u8], to: &mut Text<N>) -> Change {
    *to = Text::default();
    let mut change = (text.len() > N).then_some(CUT);
    let kept = text[text.len().saturating_sub(N)..].trim_ascii_start();
    for (slot, &byte) in to.0.iter_mut().zip(kept) {
        *slot = byte;
        if !matches!(byte, b' '..=b'~') {
            // MICR's own sign for a character that cannot be read.
            *slot = b'*';
            change = change.or(Some("holds a character outside ASCII, which becomes *"));
        }
    }
    change
}

#[cfg(test)]
mod tests {
    use super::*;

    fn with(field: Field, text: &[u8]) -> Item {
        let mut item = Item::default();
        item.set(field, text);
        item
    }

    #[test]
    fn values_that_fit_leave_no_trace() {
        let item = with(Field::Check, b" 000012-34 ");
        assert_eq!((item.row.check, item.notes(), item.warnings().len()), (1234, "", 0));
        assert_eq!(with(Field::Account, b"00-1*2").row.account.as_str(), "00-1*2");
        assert_eq!(with(Field::Amount, b"00009999999999").row.amount, Cents(9_999_999_999));
        for field in Field::ALL {
            assert_eq!(with(field, b"   "), Item::default());
        }
    }

    #[test]
    fn long_values_keep_their_right_end_and_the_original() {
        let item = with(Field::Check, b"11223344");
        assert_eq!((item.row.check, item.notes()), (223344, "Original CheckNum: 11223344\n"));
        assert!(!item.warnings()[0].contains("3344"));
        assert_eq!(with(Field::Account, b"1234567890123456789").row.account.as_str(), "34567890123456789");
    }

    #[test]
    fn an_amount_is_exact_or_zero() {
        for text in ["10000000001", "-500", "12 34", "12*4"] {
            let item = with(Field::Amount, text.as_bytes());
            assert_eq!((item.row.amount, item.warnings().len()), (Cents(0), 1), "{text}");
            assert!(item.notes().contains(text));
        }
    }

    #[test]
    fn rows_and_notes_are_printable() {
        let item = with(Field::Account, b"1\r\n\xE92");
        assert_eq!(item.row.account.as_str(), "1***2");
        assert_eq!(item.notes(), "Original AcctNum: 1\\x0D\\x0A\\xE92\n");
    }
}
