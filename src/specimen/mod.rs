//! Specimen checks.
