open Support

type t =
  | Const of int | Var of int | Neg of t | Add of t * t | Mul of t * t | AddConst of t * int | MulConst of t * int

let wrap k = k mod 1009

let rec generate depth seed =
  let first = next_seed seed in
  let second = next_seed (first lxor depth) in
  if depth = 0 then if pick seed 3 = 0 then Const (pick first 4) else Var (pick first 2)
  else
    let left = generate (depth - 1) first in
    match pick seed 10 with
    | 0 | 1 | 2 | 3 -> Add (left, generate (depth - 1) second)
    | 4 | 5 | 6 -> Mul (left, generate (depth - 1) second)
    | 7 -> AddConst (left, pick second 4)
    | 8 -> MulConst (left, 1 + pick second 3)
    | _ -> Neg left

let rec digest sum = function
  | Const k -> mix sum k
  | Var id -> mix sum (id + 1)
  | Neg a -> digest (mix sum 2) a
  | Add (a, b) -> digest (digest (mix sum 3) a) b
  | Mul (a, b) -> digest (digest (mix sum 4) a) b
  | AddConst (a, k) -> digest (mix sum (k + 5)) a
  | MulConst (a, k) -> digest (mix sum (k + 6)) a

let measure simplify =
  let term = generate 17 7 in
  rounds (fun sum round -> digest sum (simplify (AddConst (term, round))))
