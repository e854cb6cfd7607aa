//! What the commands share: options, the terminal, and the printing of results.

mod console;
mod explain;
mod feed;
mod options;
mod printer;
mod views;

pub(crate) use console::Console;
pub(crate) use feed::Feed;
pub(crate) use options::{
    BOARD_HELP, CoreOptions, InputOptions, OutputOptions, StallOptions, StoreOptions, named, positive,
};
pub(crate) use printer::{Printer, Summary};
pub(crate) use views::ViewOptions;

/// An error is a message for the user, and ends the program with status 2.
pub(crate) type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;
