(* Shapes are variants, and a vector holds its floats unboxed. *)

open Support

type vec = { x : float; y : float; z : float }
type ray = { origin : vec; direction : vec }
type shape = Sphere of { centre : vec; radius : float; paint : vec } | Floor of float

let vec x y z = { x; y; z }
let plus a b = vec (a.x +. b.x) (a.y +. b.y) (a.z +. b.z)
let minus a b = vec (a.x -. b.x) (a.y -. b.y) (a.z -. b.z)
let times a k = vec (a.x *. k) (a.y *. k) (a.z *. k)
let dot a b = (a.x *. b.x) +. (a.y *. b.y) +. (a.z *. b.z)
let unit a = times a (1. /. sqrt (dot a a))

let distance shape ray =
  match shape with
  | Sphere { centre; radius; _ } ->
      let offset = minus centre ray.origin in
      let along = dot offset ray.direction in
      let gap = (along *. along) -. dot offset offset +. (radius *. radius) in
      if gap < 0. then -1. else along -. sqrt gap
  | Floor height ->
      if ray.direction.y < -0.001 then (height -. ray.origin.y) /. ray.direction.y else -1.

let normal shape point =
  match shape with Sphere { centre; _ } -> unit (minus point centre) | Floor _ -> vec 0. 1. 0.

let colour shape point =
  match shape with
  | Sphere { paint; _ } -> paint
  | Floor _ ->
      if (truncate point.x + truncate point.z) mod 2 = 0 then vec 0.9 0.9 0.9 else vec 0.2 0.2 0.2

let sun = unit (vec (-1.) 2. (-1.))
let sky = vec 0.4 0.6 0.9

let rec nearest ray best limit = function
  | [] -> best
  | shape :: rest ->
      let distance = distance shape ray in
      if distance > 0.0001 && distance < limit then nearest ray (Some (distance, shape)) distance rest
      else nearest ray best limit rest

let rec trace scene ray bounces =
  match nearest ray None 1e9 scene with
  | None -> sky
  | Some (along, shape) ->
      let point = plus ray.origin (times ray.direction along) in
      let normal = normal shape point in
      let facing = dot normal sun in
      let to_sun = { origin = point; direction = sun } in
      let is_lit = facing > 0. && not (List.exists (fun s -> distance s to_sun > 0.0001) scene) in
      let own = times (colour shape point) (if is_lit then 0.1 +. facing else 0.1) in
      if bounces = 0 then own
      else
        let direction = minus ray.direction (times normal (2. *. dot normal ray.direction)) in
        plus (times own 0.7) (times (trace scene { origin = point; direction } (bounces - 1)) 0.3)

let ball i =
  let centre = vec ((float (i mod 4) *. 2.) -. 3.) 0. ((float (i / 4) *. 2.) +. 4.) in
  Sphere { centre; radius = 0.5 +. (float (i mod 3) *. 0.2); paint = vec (float i /. 12.) 0.5 0.3 }

let () =
  let scene = Floor (-1.) :: List.init 12 ball in
  rounds (fun sum frame ->
      let origin = vec ((float (frame mod 20) *. 0.1) -. 1.) 1. 0. in
      let sum = ref sum in
      for row = 0 to 119 do
        for column = 0 to 159 do
          let direction = unit (vec (float (column - 80)) (float (40 - row)) 120.) in
          let pixel = trace scene { origin; direction } 3 in
          sum := mix !sum (truncate ((pixel.x +. pixel.y +. pixel.z) *. 85.))
        done
      done;
      !sum)
