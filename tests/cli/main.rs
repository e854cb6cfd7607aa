//! The program as users run it.

mod docs;
mod errors;
mod scan;
mod sim;
mod support;
mod tokens;
mod verify;
