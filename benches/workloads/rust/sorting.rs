//! Records are sorted as vectors of references.

mod support;

use support::{draw, mix};

struct Employee {
    id: i64,
    name: String,
    age: i64,
    salary: i64,
}

const COUNT: i64 = 20000;

fn quicksort<T: Copy>(items: &mut [T], low: isize, high: isize, before: &impl Fn(T, T) -> bool) {
    if low < high {
        let pivot = items[(low + high) as usize / 2];
        let mut i = low;
        let mut j = high;
        while i <= j {
            while before(items[i as usize], pivot) {
                i += 1;
            }
            while before(pivot, items[j as usize]) {
                j -= 1;
            }
            if i <= j {
                items.swap(i as usize, j as usize);
                i += 1;
                j -= 1;
            }
        }
        quicksort(items, low, j, before);
        quicksort(items, i, high, before);
    }
}

fn sort<T: Copy>(items: &mut [T], before: impl Fn(T, T) -> bool) {
    quicksort(items, 0, items.len() as isize - 1, &before);
}

fn hire(id: i64, seed: &mut i64) -> Employee {
    let name = format!("name{}", draw(seed, 5000));
    Employee { id, name, age: 20 + draw(seed, 45), salary: draw(seed, 100000) }
}

fn digest(sum: i64, staff: &[&Employee]) -> i64 {
    staff.iter().fold(sum, |sum, e| mix(sum, e.id))
}

fn main() {
    let seed = &mut 1;
    support::rounds(|mut sum, _| {
        let mut numbers: Vec<_> = (0..COUNT).map(|_| draw(seed, 1000000)).collect();
        sort(&mut numbers, |a, b| a < b);
        sum = numbers.into_iter().fold(sum, mix);

        let mut readings: Vec<_> = (0..COUNT).map(|_| draw(seed, 1000000) as f64 / 7.0).collect();
        sort(&mut readings, |a, b| a > b);
        sum = readings.into_iter().fold(sum, |sum, x| mix(sum, x as i64));

        let staff: Vec<_> = (0..COUNT / 2).map(|id| hire(id, seed)).collect();
        let mut by_salary = Vec::from_iter(&staff);
        sort(&mut by_salary, |a, b| a.salary < b.salary);
        sum = digest(sum, &by_salary);

        let mut by_name = Vec::from_iter(&staff);
        by_name.sort_by(|a, b| a.name.cmp(&b.name));
        let mut by_age = Vec::from_iter(&staff);
        by_age.sort_by_key(|e| (e.age, -e.salary));
        digest(digest(sum, &by_name), &by_age)
    });
}
