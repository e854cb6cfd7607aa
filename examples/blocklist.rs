//! A list of blocked hosts that changes between two batches of requests, with no rebuild.

use polychron::{Engine, Format, Input, LiveScanner, Pattern, Store, Update};

fn main() -> Result<(), polychron::Error> {
    let requests = "GET ads.test/banner\nGET shop.test/cart\nGET tracker.test/pixel\n";
    let mut scanner = LiveScanner::new(Store::from_literals(["ads.test", "shop.test"])?, Engine::Auto)?;
    let change = [Update::Remove("shop.test".into()), Update::Add(Pattern::literal("tracker", "tracker.test"))];
    for (when, updates) in [("before", Vec::new()), ("after", change.into())] {
        scanner.update(updates)?;
        let input = Input::bytes(requests).format(Format::Lines);
        scanner.scan(input, |found| println!("{when}: request {} is blocked by {}", found.stream, found.pattern))?;
    }
    Ok(())
}
