//! Scans on several threads, and keeps the order of the output.
//!
//! There is no reading thread and no printing thread. Each worker reads a job for itself, so the input is in its own
//! cache, and whichever worker finishes the oldest job hands on the results that are ready.

mod dealer;
mod order;

use std::sync::{Mutex, MutexGuard, PoisonError, TryLockError};

use polychron_store::{Alphabet, Batch, Matcher, Sink, Store};

use self::dealer::{Dealer, Job};
use self::order::Order;

/// Waking a thread takes about as long as a read does, so a thread first tries it this often.
const SPINS: u32 = 1000;

/// What threads must know of a store to share a stream.
#[derive(Clone, Copy)]
pub struct Reach {
    alphabet: Alphabet,
    /// No match depends on more symbols, if there is such a number.
    pub(crate) longest: Option<u32>,
}

impl Reach {
    /// That of a store.
    pub fn of(store: &Store) -> Self {
        let longest = match store {
            Store::Sequence(store) => {
                store.iter().try_fold(0, |longest: u32, (_, pattern)| Some(longest.max(pattern.length.max?)))
            }
            _ => None,
        };
        Self { alphabet: store.alphabet(), longest }
    }
}

/// Where batches come from.
pub trait Supply: Send {
    /// What the consumer is told with each batch.
    type Origin: Send;
    /// Why a batch could not be read.
    type Error: Send;

    /// Overwrites `batch` with the next one, or returns `None` after the last.
    fn read(&mut self, batch: &mut Batch) -> Result<Option<Self::Origin>, Self::Error>;

    /// Whether the next batch may be long in coming, so that what has been read must not wait for it.
    fn is_live(&self) -> bool;
}

/// Where results go.
pub trait Consumer<Origin>: Sink + Send {
    /// The matches of a batch come next. The batch closes this many streams.
    fn begin(&mut self, origin: Origin, streams: u64);

    /// They have all come. Returns whether to go on.
    fn end(&mut self) -> bool;
}

/// Scans everything that `supply` has. After an error, all that was read before it has reached `consumer`.
pub fn scan<S: Supply, C: Consumer<S::Origin>>(
    reach: Reach,
    matcher: &mut dyn Matcher,
    threads: usize,
    supply: &mut S,
    consumer: &mut C,
) -> Result<(), S::Error> {
    // Only the matcher itself can say that it has failed, or how many instances it has counted.
    if threads <= 1 || reach.alphabet == Alphabet::Links {
        let (mut batch, mut goes_on) = (Batch::new(reach.alphabet), true);
        while goes_on && let Some(origin) = supply.read(&mut batch)? {
            consumer.begin(origin, batch.ends.len() as u64);
            matcher.scan(&batch, consumer);
            goes_on = consumer.end() && matcher.failure().is_none();
        }
        return Ok(());
    }
    let (dealer, order, matcher) = (Mutex::new(Dealer::new(reach, supply)), Order::new(consumer, threads), &*matcher);
    std::thread::scope(|scope| {
        // If the system has no more threads to give, the others do the work.
        (1..threads)
            .for_each(|_| drop(std::thread::Builder::new().spawn_scoped(scope, || work(matcher, &dealer, &order))));
        work(matcher, &dealer, &order);
    });
    dealer.into_inner().unwrap_or_else(PoisonError::into_inner).finish()
}

fn work<S: Supply, C: Consumer<S::Origin>>(
    prototype: &dyn Matcher,
    dealer: &Mutex<Dealer<'_, S>>,
    order: &Order<'_, C, S::Origin>,
) {
    let _guard = order.stop_on_panic();
    let (mut matcher, mut jobs, mut held) = (None, Vec::new(), None);
    loop {
        let mut dealer = held.take().unwrap_or_else(|| lock(dealer));
        let count = if order.is_stopped() { 0 } else { dealer.deal(&mut jobs) };
        if count == 0 {
            return;
        }
        // Only this matcher can go on with a stream that it has begun, so no other may read.
        held = dealer.is_tied().then_some(dealer);
        let matcher = matcher.get_or_insert_with(|| prototype.fork());
        for Job { number, origin, context, batch, shift } in &mut jobs[..count] {
            if !context.is_empty() {
                matcher.scan(context, &mut |_: &[_]| {});
            }
            let mut turn = order.turn(*number, origin.take(), batch, *shift);
            matcher.scan(batch, &mut turn);
            turn.finish();
        }
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    for _ in 0..SPINS {
        match mutex.try_lock() {
            Ok(guard) => return guard,
            Err(TryLockError::Poisoned(_)) => break,
            Err(TryLockError::WouldBlock) => std::thread::yield_now(),
        }
    }
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
