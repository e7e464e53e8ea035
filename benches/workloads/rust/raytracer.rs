//! Vectors are plain values, and the scene is a vector of trait objects.

mod support;

#[derive(Clone, Copy)]
struct Vector(f64, f64, f64);

impl Vector {
    fn plus(self, v: Self) -> Self {
        Self(self.0 + v.0, self.1 + v.1, self.2 + v.2)
    }
    fn minus(self, v: Self) -> Self {
        Self(self.0 - v.0, self.1 - v.1, self.2 - v.2)
    }
    fn times(self, k: f64) -> Self {
        Self(self.0 * k, self.1 * k, self.2 * k)
    }
    fn dot(self, v: Self) -> f64 {
        self.0 * v.0 + self.1 * v.1 + self.2 * v.2
    }
    fn unit(self) -> Self {
        self.times(1.0 / self.dot(self).sqrt())
    }
}

struct Ray {
    origin: Vector,
    direction: Vector,
}

trait Shape {
    fn distance(&self, ray: &Ray) -> f64;
    fn normal(&self, point: Vector) -> Vector;
    fn colour(&self, point: Vector) -> Vector;
}

struct Sphere {
    centre: Vector,
    radius: f64,
    paint: Vector,
}

impl Shape for Sphere {
    fn distance(&self, ray: &Ray) -> f64 {
        let offset = self.centre.minus(ray.origin);
        let along = offset.dot(ray.direction);
        let gap = along * along - offset.dot(offset) + self.radius * self.radius;
        if gap < 0.0 { -1.0 } else { along - gap.sqrt() }
    }
    fn normal(&self, point: Vector) -> Vector {
        point.minus(self.centre).unit()
    }
    fn colour(&self, _: Vector) -> Vector {
        self.paint
    }
}

struct Floor {
    height: f64,
}

impl Shape for Floor {
    fn distance(&self, ray: &Ray) -> f64 {
        if ray.direction.1 < -0.001 { (self.height - ray.origin.1) / ray.direction.1 } else { -1.0 }
    }
    fn normal(&self, _: Vector) -> Vector {
        Vector(0.0, 1.0, 0.0)
    }
    fn colour(&self, point: Vector) -> Vector {
        let grey = if (point.0 as i64 + point.2 as i64) % 2 == 0 { 0.9 } else { 0.2 };
        Vector(grey, grey, grey)
    }
}

const SKY: Vector = Vector(0.4, 0.6, 0.9);

fn nearest<'s>(scene: &'s [Box<dyn Shape>], ray: &Ray) -> Option<(f64, &'s dyn Shape)> {
    let mut best = None;
    let mut limit = 1e9;
    for shape in scene {
        let distance = shape.distance(ray);
        if distance > 0.0001 && distance < limit {
            best = Some((distance, &**shape));
            limit = distance;
        }
    }
    best
}

fn trace(scene: &[Box<dyn Shape>], sun: Vector, ray: &Ray, bounces: i64) -> Vector {
    let Some((distance, shape)) = nearest(scene, ray) else { return SKY };
    let point = ray.origin.plus(ray.direction.times(distance));
    let normal = shape.normal(point);
    let facing = normal.dot(sun);
    let to_sun = Ray { origin: point, direction: sun };
    let is_lit = facing > 0.0 && !scene.iter().any(|other| other.distance(&to_sun) > 0.0001);
    let own = shape.colour(point).times(if is_lit { 0.1 + facing } else { 0.1 });
    if bounces == 0 {
        return own;
    }
    let direction = ray.direction.minus(normal.times(2.0 * normal.dot(ray.direction)));
    let reflected = trace(scene, sun, &Ray { origin: point, direction }, bounces - 1);
    own.times(0.7).plus(reflected.times(0.3))
}

fn ball(i: i64) -> Box<dyn Shape> {
    Box::new(Sphere {
        centre: Vector((i % 4) as f64 * 2.0 - 3.0, 0.0, (i / 4) as f64 * 2.0 + 4.0),
        radius: 0.5 + (i % 3) as f64 * 0.2,
        paint: Vector(i as f64 / 12.0, 0.5, 0.3),
    })
}

fn main() {
    let sun = Vector(-1.0, 2.0, -1.0).unit();
    let mut scene: Vec<Box<dyn Shape>> = vec![Box::new(Floor { height: -1.0 })];
    scene.extend((0..12).map(ball));
    support::rounds(|mut sum, frame| {
        let origin = Vector((frame % 20) as f64 * 0.1 - 1.0, 1.0, 0.0);
        for row in 0..120 {
            for column in 0..160 {
                let direction = Vector((column - 80) as f64, (40 - row) as f64, 120.0).unit();
                let pixel = trace(&scene, sun, &Ray { origin, direction }, 3);
                sum = support::mix(sum, ((pixel.0 + pixel.1 + pixel.2) * 85.0) as i64);
            }
        }
        sum
    });
}
