//! Record types, and where their fields lie in each edition.

/// A field: its position, counted from 1 as the standards do, and its length.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Span(pub usize, pub usize);

impl Span {
    /// A field that a layout lacks. It reads as blank.
    pub const NONE: Self = Self(1, 0);

    /// The offset of the first byte.
    pub const fn start(self) -> usize {
        self.0 - 1
    }

    /// The offset behind the last byte.
    pub const fn end(self) -> usize {
        self.start() + self.1
    }

    /// From the start of this field to the end of `last`.
    pub const fn through(self, last: Self) -> Self {
        Self(self.0, last.end() - self.start())
    }
}

/// The length of most records.
pub const RECORD_LEN: usize = 80;
/// Every record's type.
pub const TYPE: Span = Span(1, 2);

/// The record types.
pub mod kind {
    pub const FILE_HEADER: u8 = 1;
    pub const CASH_LETTER_HEADER: u8 = 10;
    pub const BUNDLE_HEADER: u8 = 20;
    pub const CHECK: u8 = 25;
    pub const CHECK_ADDENDUM_A: u8 = 26;
    pub const CHECK_ADDENDUM_B: u8 = 27;
    pub const CHECK_ADDENDUM_C: u8 = 28;
    pub const RETURN: u8 = 31;
    pub const RETURN_ADDENDUM_A: u8 = 32;
    pub const RETURN_ADDENDUM_B: u8 = 33;
    pub const RETURN_ADDENDUM_C: u8 = 34;
    pub const RETURN_ADDENDUM_D: u8 = 35;
    pub const VIEW_DETAIL: u8 = 50;
    pub const VIEW_DATA: u8 = 52;
    pub const VIEW_ANALYSIS: u8 = 54;
    pub const CREDIT_61: u8 = 61;
    pub const CREDIT_62: u8 = 62;
    pub const USER: u8 = 68;
    pub const BUNDLE_CONTROL: u8 = 70;
    pub const CASH_LETTER_CONTROL: u8 = 90;
    pub const FILE_CONTROL: u8 = 99;

    /// Whether the record starts an item.
    #[inline(always)]
    pub fn is_item(kind: u8) -> bool {
        matches!(kind, CHECK | RETURN | CREDIT_61 | CREDIT_62)
    }

    /// Whether the record stands between an item's first record and its views.
    #[inline(always)]
    pub fn is_addendum(kind: u8) -> bool {
        matches!(kind, CHECK_ADDENDUM_A..=CHECK_ADDENDUM_C | RETURN_ADDENDUM_A..=RETURN_ADDENDUM_D)
    }

    /// Whether the record shows that the item before it is over.
    #[inline(always)]
    pub fn ends_item(kind: u8) -> bool {
        is_item(kind)
            || matches!(kind, FILE_HEADER | CASH_LETTER_HEADER | BUNDLE_HEADER)
            || matches!(kind, BUNDLE_CONTROL | CASH_LETTER_CONTROL | FILE_CONTROL)
    }

    /// Whether some edition defines the type. The bare numbers are account totals, image tests,
    /// certificates and summaries, none of which has a place in COF.
    #[inline(always)]
    pub fn is_known(kind: u8) -> bool {
        ends_item(kind)
            || is_addendum(kind)
            || matches!(kind, VIEW_DETAIL | VIEW_DATA | VIEW_ANALYSIS | USER)
            || matches!(kind, 40 | 41 | 55 | 56 | 64 | 75 | 85)
    }
}

/// The families of editions that share their layouts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Edition {
    /// X9.37-1994 and -2001, which have no images.
    Early,
    /// DSTU X9.37-2003 and X9.100-187.
    #[default]
    Dstu,
    /// X9.100-180.
    X180,
}

impl Edition {
    /// The layouts and the name that go with a file header's standard level.
    pub fn of_level(level: &[u8]) -> Option<(Self, &'static str)> {
        Some(match level {
            b"01" => (Self::Early, "X9.37-1994"),
            b"02" => (Self::Early, "X9.37-2001"),
            b"03" => (Self::Dstu, "DSTU X9.37-2003"),
            b"20" => (Self::X180, "X9.100-180-2006"),
            b"30" => (Self::Dstu, "X9.100-187-2008"),
            b"35" => (Self::Dstu, "X9.100-187-2013 or later"),
            _ => return None,
        })
    }

    /// The layout of record 31.
    pub fn return_detail(self) -> &'static Detail {
        match self {
            Self::Early => &EARLY_RETURN,
            Self::Dstu => &RETURN,
            Self::X180 => &CHECK,
        }
    }

    /// The auxiliary On-Us and the EPC of record 33.
    pub fn return_addendum_b(self) -> (Span, Span) {
        match self {
            Self::Early => (Span(41, 15), Span(56, 1)),
            Self::Dstu => (Span(21, 15), Span::NONE),
            Self::X180 => (Span::NONE, Span::NONE),
        }
    }

    /// The side in record 50.
    pub fn view_side(self) -> Span {
        if self == Self::X180 { Span(26, 1) } else { Span(32, 1) }
    }
}

/// Record 01.
pub mod file_header {
    use super::Span;

    pub const LEVEL: Span = Span(3, 2);
    pub const TEST: Span = Span(5, 1);
    pub const DESTINATION: Span = Span(6, 9);
    pub const ORIGIN: Span = Span(15, 9);
    pub const CREATED: Span = Span(24, 8);
    pub const TIME: Span = Span(32, 4);
    pub const DESTINATION_NAME: Span = Span(37, 18);
    pub const ORIGIN_NAME: Span = Span(55, 18);
}

/// What records 10 and 20 have in common.
pub mod group_header {
    use super::Span;

    pub const COLLECTION_TYPE: Span = Span(3, 2);
    pub const DESTINATION: Span = Span(5, 9);
    pub const INSTITUTION: Span = Span(14, 9);
    pub const BUSINESS_DATE: Span = Span(23, 8);
    pub const CREATED: Span = Span(31, 8);
}

/// The first record of an item.
#[derive(Debug, PartialEq, Eq)]
pub struct Detail {
    pub aux_on_us: Span,
    pub epc: Span,
    pub routing: Span,
    pub on_us: Span,
    /// Only where it stands apart from the On-Us field, which then is the account alone.
    pub process_control: Span,
    pub amount: Span,
    pub sequence: Span,
}

/// Record 25, X9.100-180's record 31, and the record 61 of PNC and others.
pub const CHECK: Detail = Detail {
    aux_on_us: Span(3, 15),
    epc: Span(18, 1),
    routing: Span(19, 9),
    on_us: Span(28, 20),
    process_control: Span::NONE,
    amount: Span(48, 10),
    sequence: Span(58, 15),
};

/// Record 31 of the DSTU and X9.100-187.
pub const RETURN: Detail = Detail {
    aux_on_us: Span::NONE,
    epc: Span(69, 1),
    routing: Span(3, 9),
    on_us: Span(12, 20),
    process_control: Span::NONE,
    amount: Span(32, 10),
    sequence: Span(54, 15),
};

const EARLY_RETURN: Detail = Detail { epc: Span::NONE, sequence: Span(52, 15), ..RETURN };

/// What a record 61 is for, in the two layouts that say so.
pub const CREDIT_USAGE: Span = Span(3, 1);

/// The record 61 of Bank of America and others, which starts with a usage indicator.
pub const CREDIT_WITH_USAGE: Detail = Detail {
    aux_on_us: Span(4, 15),
    epc: Span(19, 1),
    routing: Span(20, 9),
    on_us: Span(29, 20),
    process_control: Span::NONE,
    amount: Span(49, 10),
    sequence: Span(59, 15),
};

/// The record 61 of Wells Fargo, which starts with the amount.
pub const CREDIT_AMOUNT_FIRST: Detail = Detail {
    aux_on_us: Span(47, 15),
    epc: Span(77, 1),
    routing: Span(38, 9),
    on_us: Span(15, 17),
    process_control: Span(32, 6),
    amount: Span(3, 12),
    sequence: Span(62, 15),
};

/// X9.100-180's record 61.
pub const CREDIT_180: Detail = Detail { amount: Span(49, 14), sequence: Span(63, 15), ..CREDIT_WITH_USAGE };
/// The length of that record.
pub const CREDIT_180_LEN: usize = 84;

/// Record 62.
pub const CREDIT_62: Detail = Detail { amount: Span(48, 14), sequence: Span(62, 15), ..CHECK };
/// The length of that record.
pub const CREDIT_62_LEN: usize = 100;

/// Record 50.
pub mod view_detail {
    use super::Span;

    pub const INDICATOR: Span = Span(3, 1);
    pub const CREATOR: Span = Span(4, 9);
    pub const CREATED: Span = Span(13, 8);
}

/// Record 52.
pub mod view_data {
    use super::Span;

    pub const INSTITUTION: Span = Span(3, 9);
    pub const BUSINESS_DATE: Span = Span(12, 8);
    pub const SEQUENCE: Span = Span(22, 15);
    /// What all editions share.
    pub const FIXED_LEN: usize = 101;
    /// Outside X9.100-180 a reference key, a signature and the image follow, each behind a length this wide.
    pub const LENGTH_WIDTHS: [usize; 3] = [4, 5, 7];
    /// X9.100-180: the lengths of the reference key, the signature and the three parts of the certificate.
    pub const BEFORE_IMAGE_180: [Span; 5] =
        [Span(104, 4), Span(108, 5), Span(113, 5), Span(118, 5), Span(123, 5)];
    pub const IMAGE_180: Span = Span(128, 7);
    pub const ANCILLARY_180: Span = Span(135, 5);
}

/// A control record.
pub struct Control {
    /// The count of bundles in a cash letter, or of cash letters in a file.
    pub parts: Span,
    pub records: Span,
    pub items: Span,
    pub amount: Span,
    pub views: Span,
    /// X9.100-180 only.
    pub credits: Span,
    /// X9.100-180 only.
    pub credit_amount: Span,
}

/// Record 70.
pub const BUNDLE_CONTROL: Control = Control {
    parts: Span::NONE,
    records: Span::NONE,
    items: Span(3, 4),
    amount: Span(7, 12),
    views: Span(31, 5),
    credits: Span(36, 4),
    credit_amount: Span(40, 12),
};

/// Record 90.
pub const CASH_LETTER_CONTROL: Control = Control {
    parts: Span(3, 6),
    records: Span::NONE,
    items: Span(9, 8),
    amount: Span(17, 14),
    views: Span(31, 9),
    credits: Span(64, 8),
    credit_amount: Span(72, 14),
};

/// Record 99.
pub const FILE_CONTROL: Control = Control {
    parts: Span(3, 6),
    records: Span(9, 8),
    items: Span(17, 8),
    amount: Span(25, 16),
    views: Span::NONE,
    credits: Span::NONE,
    credit_amount: Span(65, 16),
};

/// The length of records 26 and 32 in X9.100-180.
pub const ADDENDUM_A_180_LEN: usize = 115;
/// Records 27 and 34: the length of the image reference key.
pub const ARCHIVE_KEY_LEN: Span = Span(19, 4);
/// The length of those records without that key.
pub const ARCHIVE_ADDENDUM_LEN: usize = 46;
/// Record 68: the length of the user data that follows.
pub const USER_DATA_LEN: Span = Span(39, 7);
