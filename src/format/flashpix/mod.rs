//! The flashpix format.
