//! The financial data of an item, at the widths of COF Table 1.

use std::fmt;

use super::Date;

/// An amount of money.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Cents(pub u64);

impl fmt::Display for Cents {
    /// As dollars: `1234.50`.
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}.{:02}", self.0 / 100, self.0 % 100)
    }
}

/// Printable ASCII, padded with blanks. An absent value is `0` (COF Table 5).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Text<const N: usize>(pub [u8; N]);

impl<const N: usize> Text<N> {
    /// The text without its padding.
    pub fn as_str(&self) -> &str {
        str::from_utf8(self.0.trim_ascii_end()).unwrap_or_default()
    }
}

impl<const N: usize> Default for Text<N> {
    fn default() -> Self {
        let mut text = [b' '; N];
        text[0] = b'0';
        Self(text)
    }
}

/// One row of a Data File, less the item's offset, which depends on where it is packed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Row {
    pub sequence: u64,
    pub capture_site: u32,
    pub process_date: Date,
    pub capture_date: Date,
    pub routing: u32,
    pub account: Text<17>,
    pub check: u32,
    pub process_control: u32,
    pub aux_on_us: Text<15>,
    pub epc: u8,
    pub amount: Cents,
}

/// A column of a [`Row`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Field {
    Sequence,
    CaptureSite,
    ProcessDate,
    CaptureDate,
    Routing,
    Account,
    Check,
    ProcessControl,
    AuxOnUs,
    Epc,
    Amount,
}

/// What a [`Field`] holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Value<'a> {
    Number(u64),
    Date(Date),
    /// Padded to the field's width.
    Text(&'a [u8]),
}

impl Field {
    /// Every field, in the order of COF Table 1.
    pub const ALL: [Self; 11] = [
        Self::Sequence,
        Self::CaptureSite,
        Self::ProcessDate,
        Self::CaptureDate,
        Self::Routing,
        Self::Account,
        Self::Check,
        Self::ProcessControl,
        Self::AuxOnUs,
        Self::Epc,
        Self::Amount,
    ];

    /// The field's name as COF spells it.
    pub const fn name(self) -> &'static str {
        self.column().0
    }

    /// How many characters it holds.
    pub const fn width(self) -> usize {
        self.column().1
    }

    const fn column(self) -> (&'static str, usize) {
        match self {
            Self::Sequence => ("ItmSeqNum", 15),
            Self::CaptureSite => ("CaptSite", 9),
            Self::ProcessDate => ("ProcDate", 8),
            Self::CaptureDate => ("CaptDate", 8),
            Self::Routing => ("RoutTrNum", 9),
            Self::Account => ("AcctNum", 17),
            Self::Check => ("CheckNum", 6),
            Self::ProcessControl => ("ProcCtrl", 6),
            Self::AuxOnUs => ("AuxOnUs", 15),
            Self::Epc => ("EPC", 1),
            Self::Amount => ("CheckAmt", 10),
        }
    }
}

impl Row {
    /// The value of one field.
    #[inline]
    pub fn get(&self, field: Field) -> Value<'_> {
        match field {
            Field::Sequence => Value::Number(self.sequence),
            Field::CaptureSite => Value::Number(self.capture_site.into()),
            Field::ProcessDate => Value::Date(self.process_date),
            Field::CaptureDate => Value::Date(self.capture_date),
            Field::Routing => Value::Number(self.routing.into()),
            Field::Account => Value::Text(&self.account.0),
            Field::Check => Value::Number(self.check.into()),
            Field::ProcessControl => Value::Number(self.process_control.into()),
            Field::AuxOnUs => Value::Text(&self.aux_on_us.0),
            Field::Epc => Value::Number(self.epc.into()),
            Field::Amount => Value::Number(self.amount.0),
        }
    }
}
