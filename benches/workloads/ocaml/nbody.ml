(* A record of floats alone holds them unboxed. *)

open Support

type body = {
  mass : float;
  mutable x : float;
  mutable y : float;
  mutable z : float;
  mutable vx : float;
  mutable vy : float;
  mutable vz : float;
}

let at_rest mass = { mass; x = 0.; y = 0.; z = 0.; vx = 0.; vy = 0.; vz = 0. }

let accelerate body dx dy dz scale =
  body.vx <- body.vx +. (dx *. scale);
  body.vy <- body.vy +. (dy *. scale);
  body.vz <- body.vz +. (dz *. scale)

let move body dt =
  body.x <- body.x +. (body.vx *. dt);
  body.y <- body.y +. (body.vy *. dt);
  body.z <- body.z +. (body.vz *. dt)

let planet rank =
  let radius = float ((rank * rank) + 3) /. 4. in
  let side = if rank mod 2 = 0 then 1. else -1. in
  let body = at_rest (0.000001 *. float rank) in
  { body with x = side *. radius; z = 0.01 *. radius; vy = side /. sqrt radius }

let advance bodies dt =
  let last = Array.length bodies - 1 in
  for i = 0 to last do
    let a = bodies.(i) in
    for j = i + 1 to last do
      let b = bodies.(j) in
      let dx = a.x -. b.x and dy = a.y -. b.y and dz = a.z -. b.z in
      let squared = (dx *. dx) +. (dy *. dy) +. (dz *. dz) in
      let pull = dt /. (squared *. sqrt squared) in
      accelerate a dx dy dz (-.b.mass *. pull);
      accelerate b dx dy dz (a.mass *. pull)
    done
  done;
  for i = 0 to last do
    move bodies.(i) dt
  done

let () =
  let bodies = Array.init 9 (fun rank -> if rank = 0 then at_rest 1. else planet rank) in
  let record sum body = mix sum (truncate (abs_float (body.x +. body.y +. body.z) *. 100.)) in
  rounds (fun sum _ ->
      for _ = 1 to 1000 do
        advance bodies 0.01
      done;
      Array.fold_left record sum bodies)
