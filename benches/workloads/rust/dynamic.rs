//! The strands are ASCII, so they are slices of bytes.

mod support;

use support::{draw, mix};

fn strand(seed: &mut i64) -> Vec<u8> {
    (0..400 + draw(seed, 100)).map(|_| b"ACGT"[draw(seed, 4) as usize]).collect()
}

fn edit_distance(a: &[u8], b: &[u8]) -> i64 {
    let mut above: Vec<_> = (0..b.len() as i64 + 1).collect();
    let mut row = vec![0; b.len() + 1];
    for (i, x) in a.iter().enumerate() {
        row[0] = i as i64 + 1;
        for (j, y) in b.iter().enumerate() {
            row[j + 1] = (above[j + 1].min(row[j]) + 1).min(above[j] + i64::from(x != y));
        }
        std::mem::swap(&mut above, &mut row);
    }
    above[b.len()]
}

fn longest_common(a: &[u8], b: &[u8]) -> i64 {
    let mut table = vec![vec![0; b.len() + 1]; a.len() + 1];
    for (i, x) in a.iter().enumerate() {
        for (j, y) in b.iter().enumerate() {
            table[i + 1][j + 1] =
                if x == y { table[i][j] + 1 } else { table[i][j + 1].max(table[i + 1][j]) };
        }
    }
    table[a.len()][b.len()]
}

fn primes_below(limit: usize) -> Vec<usize> {
    let mut is_composite = vec![false; limit];
    let mut primes = Vec::new();
    for n in 2..limit {
        if !is_composite[n] {
            primes.push(n);
            for multiple in (n * n..limit).step_by(n) {
                is_composite[multiple] = true;
            }
        }
    }
    primes
}

fn ways_to_pay(amount: usize, coins: &[usize]) -> i64 {
    let mut ways = vec![0; amount + 1];
    ways[0] = 1;
    for &coin in coins {
        for total in coin..amount + 1 {
            ways[total] = (ways[total] + ways[total - coin]) % 1000000007;
        }
    }
    ways[amount]
}

fn main() {
    let seed = &mut 1;
    support::rounds(|sum, _| {
        let a = strand(seed);
        let b = strand(seed);
        let sum = mix(mix(sum, edit_distance(&a, &b)), longest_common(&a, &b));
        let primes = primes_below(100000 + draw(seed, 1000) as usize);
        let ways = ways_to_pay(3000 + draw(seed, 100) as usize, &primes[..100]);
        mix(mix(sum, primes.len() as i64), ways)
    });
}
