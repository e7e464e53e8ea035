//! Iterators over vectors; only the selection that is used twice is stored.

mod support;

use support::{mix, next_seed, pick, rounds, seeds};

struct Order {
    customer: i64,
    quantity: i64,
    price: i64,
}

fn main() {
    let order = |seed| Order {
        customer: pick(seed, 100),
        quantity: 1 + pick(next_seed(seed), 9),
        price: pick(seed, 997),
    };
    let all: Vec<_> = seeds(1).step_by(2).take(10_000).map(order).collect();
    rounds(|sum, round| {
        let billed: Vec<_> = all
            .iter()
            .filter(|order| (order.customer + round) % 4 != 0)
            .map(|order| (order.customer, order.quantity * order.price + round))
            .collect();
        let mean = billed.iter().map(|bill| bill.1).sum::<i64>() / billed.len() as i64;
        billed.iter().filter(|bill| bill.1 > mean).map(|bill| bill.1 - mean + bill.0).fold(sum, mix)
    });
}
