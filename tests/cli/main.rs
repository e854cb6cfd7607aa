//! The program as users run it.

mod compare;
mod docs;
mod errors;
mod scan;
mod sim;
mod support;
mod tokens;
mod verify;
