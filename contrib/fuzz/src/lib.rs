//! What the targets share. The checks themselves are in `src/fuzzing` of the main crate.

use std::panic;

/// libFuzzer aborts at the first panic, even one that coffs would catch. This lets a panic in another
/// crate unwind. It is still a finding if nothing catches it, and so is every panic in our own code.
pub fn let_decoders_unwind() {
    let abort = panic::take_hook();
    panic::set_hook(Box::new(move |info| {
        if !info.location().is_some_and(|place| place.file().contains("/registry/src/")) {
            abort(info);
        }
    }));
}
