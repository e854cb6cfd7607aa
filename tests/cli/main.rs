//! The program as users run it.

mod boards;
mod compare;
mod docs;
mod errors;
mod link;
mod scan;
mod sim;
mod support;
mod tokens;
mod verify;
