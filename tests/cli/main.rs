//! The program as users run it.

mod boards;
mod compare;
mod docs;
mod errors;
mod inputs;
mod link;
mod rules;
mod scan;
mod sim;
mod support;
mod tokens;
mod updates;
mod verify;
