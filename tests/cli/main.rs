//! The program as users run it.

mod boards;
mod compare;
mod docs;
mod errors;
mod inputs;
mod links;
mod rules;
mod scan;
mod serial;
mod sim;
mod support;
mod tokens;
mod uncertain;
mod updates;
mod verify;
