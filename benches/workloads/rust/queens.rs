//! Placements share their tails in an arena, and each row's are gathered in a vector.

mod arena;
mod support;

use arena::Arena;

type Placed<'a> = Option<&'a Queen<'a>>;

#[derive(Clone, Copy)]
struct Queen<'a>(i64, Placed<'a>);

fn is_safe(column: i64, distance: i64, placed: Placed) -> bool {
    placed.is_none_or(|&Queen(other, rest)| {
        column != other
            && column != other + distance
            && column != other - distance
            && is_safe(column, distance + 1, rest)
    })
}

fn main() {
    let n = support::size();
    let arena = Arena::default();
    let mut partial: Vec<Placed> = vec![None];
    for _ in 0..n {
        let mut found = Vec::new();
        for placed in partial {
            for column in (1..n + 1).filter(|&column| is_safe(column, 1, placed)) {
                found.push(Some(arena.alloc(Queen(column, placed))));
            }
        }
        partial = found;
    }
    println!("{}", partial.len());
}
