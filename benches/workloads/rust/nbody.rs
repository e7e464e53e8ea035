//! The bodies lie side by side in a vector.

mod support;

use support::mix;

#[derive(Default)]
struct Body {
    mass: f64,
    x: f64,
    y: f64,
    z: f64,
    vx: f64,
    vy: f64,
    vz: f64,
}

impl Body {
    fn accelerate(&mut self, dx: f64, dy: f64, dz: f64, scale: f64) {
        self.vx += dx * scale;
        self.vy += dy * scale;
        self.vz += dz * scale;
    }

    fn travel(&mut self, dt: f64) {
        self.x += self.vx * dt;
        self.y += self.vy * dt;
        self.z += self.vz * dt;
    }
}

fn planet(rank: i64) -> Body {
    let radius = (rank * rank + 3) as f64 / 4.0;
    let side = if rank % 2 == 0 { 1.0 } else { -1.0 };
    Body {
        mass: 0.000001 * rank as f64,
        x: side * radius,
        z: 0.01 * radius,
        vy: side / radius.sqrt(),
        ..Body::default()
    }
}

fn advance(bodies: &mut [Body], dt: f64) {
    let mut rest = &mut *bodies;
    while let [a, later @ ..] = rest {
        for b in later.iter_mut() {
            let dx = a.x - b.x;
            let dy = a.y - b.y;
            let dz = a.z - b.z;
            let squared = dx * dx + dy * dy + dz * dz;
            let pull = dt / (squared * squared.sqrt());
            a.accelerate(dx, dy, dz, -b.mass * pull);
            b.accelerate(dx, dy, dz, a.mass * pull);
        }
        rest = later;
    }
    for body in bodies {
        body.travel(dt);
    }
}

fn main() {
    let mut bodies = vec![Body { mass: 1.0, ..Body::default() }];
    bodies.extend((1..9).map(planet));
    support::rounds(|sum, _| {
        for _ in 0..1000 {
            advance(&mut bodies, 0.01);
        }
        bodies.iter().fold(sum, |sum, b| mix(sum, ((b.x + b.y + b.z).abs() * 100.0) as i64))
    });
}
